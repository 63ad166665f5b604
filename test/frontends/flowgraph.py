"""Streams a count (item n is n - jn) through each of GNU Radio's ZeroMQ sinks. Prints their endpoints as JSON."""
import json
import signal

import numpy
import pmt
from gnuradio import blocks, gr, zeromq

FRAME, FRAMES, LEAD = 128, 64, 37
ANY = "tcp://127.0.0.1:*"


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), value, pmt.intern("source")))


OTHER_VALUES = [
    pmt.make_tuple(pmt.from_uint64(5), pmt.from_double(0.5)),
    pmt.to_pmt({"gain": 3, "name": "rx", "z": 1j, "big": 2**40}),
    pmt.init_f32vector(3, [1, 2, 3]),
    pmt.init_c32vector(2, [1j, 2]),
    pmt.make_vector(2, pmt.PMT_T),
]
count = numpy.arange(FRAME * FRAMES) * (1 - 1j)
tags = [tag(LEAD + FRAME * i, "frame", pmt.from_long(i)) for i in range(FRAMES)]
tags += [tag(50 * i, "other", OTHER_VALUES[i % 5]) for i in range(FRAME * FRAMES // 50)]

top = gr.top_block()
keep = []
endpoints = {}


def branch(name, sink, between=None):
    source = blocks.vector_source_c(count.tolist(), True, 1, [] if between else tags)
    chain = [source, blocks.throttle(8, 20000), *([between] if between else []), sink]
    top.connect(*chain)
    keep.append(chain)
    endpoints[name] = sink.last_endpoint()


branch("pub", zeromq.pub_sink(8, 1, ANY, 100, True, -1))
branch("keyed", zeromq.pub_sink(8, 1, ANY, 100, True, -1, "radar"))
branch("push", zeromq.push_sink(8, 1, ANY, 100, True, -1))
branch("rep", zeromq.rep_sink(8, 1, ANY, 100, True, -1))
branch("bare", zeromq.push_sink(8, 1, ANY, 100, False, -1))
branch("bare rep", zeromq.rep_sink(8, 1, ANY, 100, False, -1))
branch("tagged stream", zeromq.pub_sink(8, 1, ANY, 100, True, -1), blocks.stream_to_tagged_stream(8, 1, FRAME, "frame"))
branch("vectors", zeromq.pub_sink(8, 16, ANY, 100, True, -1), blocks.stream_to_vector(8, 16))
top.start()
print(json.dumps(endpoints), flush=True)
signal.pause()
