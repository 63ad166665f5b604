# Your own firmware sends chirpd packets over a UART. docs/packet.md has a sender in C for this profile.
# With no hardware, add --set source.path=/tmp/radar to both `chirpd run` and `chirpd simulate`.
id: firmware
radar:
  startFrequency: 24e9 # Hz, at the first ADC sample
  slope: 781.25e9 # Hz/s: 200 MHz while sampling
  sampleRate: 250e3
  samplesPerChirp: 64
  chirpsPerTx: 16
  chirpInterval: 400e-6
  frameInterval: 0.1 # `chirpd check` shows how much of the link this takes
  rx: [[0, 0, 0], [0, 0.0062, 0]] # m; x forward, y left, z up
samples:
  format: ci16_le
source:
  type: serial
  path: /dev/ttyUSB0 # see `chirpd ports`
  baudRate: 921600
  framing: chirpd

# Only `simulate` reads the scene.
scene:
  targets:
    - snr: 35
      smooth: true
      repeat: true
      waypoints:
        - { time: 0, position: [10, 2, 0] }
        - { time: 8, position: [20, 5, 0] }
        - { time: 16, position: [10, 2, 0] }
