# A GNU Radio flowgraph that ends in: Stream to Tagged Stream (length 4096, key "frame") -> ZMQ PUB Sink (Pass Tags on).
# With no hardware: `chirpd run config/gnuradio.yaml`, and beside it `chirpd simulate config/gnuradio.yaml`.
id: gnuradio
radar:
  startFrequency: 24e9
  slope: 781.25e9 # 200 MHz while sampling
  sampleRate: 500e3
  samplesPerChirp: 128
  chirpsPerTx: 32
  chirpInterval: 300e-6
  frameInterval: 0.05
samples:
  format: cf32_le # GNU Radio's complex; rf32_le for float, ci16_le for pairs of shorts
source:
  type: zeromq
  endpoint: tcp://127.0.0.1:5555
  socket: sub # pull for a PUSH Sink, req for a REP Sink
  framing: gnuradio # raw if Pass Tags is off, which hides any loss
  frameTag: frame # without it, frames are counted from the flowgraph's first item
  # key: radar # the PUB Sink's filter key, if it has one

# Only `simulate` reads the scene.
scene:
  targets:
    - snr: 35
      smooth: true
      repeat: true
      waypoints:
        - { time: 0, position: [15, 0, 0] }
        - { time: 8, position: [30, 0, 0] }
        - { time: 16, position: [15, 0, 0] }
