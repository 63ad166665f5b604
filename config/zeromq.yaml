# Your own program sends chirpd packets (docs/packet.md) over ZeroMQ.
# With no hardware: `chirpd run config/zeromq.yaml`, and beside it `chirpd simulate config/zeromq.yaml`.
id: zeromq
radar:
  startFrequency: 77e9 # Hz, at the first ADC sample
  slope: 30e12 # Hz/s
  sampleRate: 10e6
  samplesPerChirp: 256
  chirpsPerTx: 32
  chirpInterval: 40e-6 # s, start to start, whichever transmitter fires
  frameInterval: 0.05
  tx: [[0, 0, 0], [0, 0.0078, 0]] # m, in firing order; x forward, y left, z up
  rx: [[0, 0, 0], [0, 0.00195, 0], [0, 0.0039, 0], [0, 0.00585, 0]]
samples:
  format: ci16_le
  order: [chirp, rx, sample] # slowest first
source:
  type: zeromq
  endpoint: tcp://127.0.0.1:5555
  socket: sub # the sender is a PUB; pull for a PUSH, req for a REP
  bind: false # the sender binds
  framing: chirpd # or raw: bare frames, back to back

# Only `simulate` reads these.
scene:
  targets:
    - snr: 30
      smooth: true
      repeat: true
      waypoints:
        - { time: 0, position: [10, -3, 0] }
        - { time: 5, position: [18, 0, 0] }
        - { time: 10, position: [12, 5, 0] }
        - { time: 15, position: [10, -3, 0] }
    - { position: [25, 8, 0], snr: 30 }
# faults: { flipBytes: 0.02, losePackets: 0.02, disconnects: 0.005 } # each a probability for a packet
