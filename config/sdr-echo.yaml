# An SDR transmits a baseband chirp and streams what it receives; chirpd does the dechirping.
# With no hardware: `chirpd run config/sdr-echo.yaml`, and beside it `chirpd simulate config/sdr-echo.yaml`.
id: sdr
radar:
  signal: echo
  startFrequency: 5.79e9 # the tuned frequency plus basebandStart
  basebandStart: -10e6 # the chirp runs from -10 MHz to +10 MHz
  slope: 488.28125e9 # 20 MHz in 1024 samples
  sampleRate: 25e6
  samplesPerChirp: 1024
  chirpsPerTx: 32
  chirpInterval: 400e-6
  frameInterval: 0.1
  loopDelay: 1.2e-6 # s through filters and cables: 2 × the range that a loopback shows ÷ c
samples:
  format: cf32_le
source:
  type: zeromq
  endpoint: tcp://127.0.0.1:5555
  socket: pull
  framing: gnuradio
  frameTag: frame # on the sample at which the frame's first chirp is transmitted
detection:
  maxRange: 600

# Only `simulate` reads the scene.
scene:
  targets:
    - snr: 35
      smooth: true
      repeat: true
      waypoints:
        - { time: 0, position: [120, 0, 0] }
        - { time: 20, position: [260, 0, 0] }
        - { time: 40, position: [120, 0, 0] }
