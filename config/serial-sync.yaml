# The simplest firmware: a sync word, then one frame. With no checksum, a flipped bit goes unseen.
# With no hardware, add --set source.path=/tmp/radar to both `chirpd run` and `chirpd simulate`.
id: firmware
radar:
  startFrequency: 24e9
  slope: 781.25e9
  sampleRate: 500e3
  samplesPerChirp: 128
  chirpsPerTx: 16
  chirpInterval: 400e-6
  frameInterval: 0.05
samples:
  format: ru16_le # one real channel, as it is after unpacking
source:
  type: serial
  path: /dev/ttyUSB0 # see `chirpd ports`
  baudRate: 921600
  framing: sync
  sync: 'a55ac33c' # in the order sent
  packing: msb12 # two 12-bit samples in three bytes; leave it out for 16-bit words

# Only `simulate` reads the scene.
scene:
  targets:
    - snr: 35
      smooth: true
      repeat: true
      waypoints:
        - { time: 0, position: [10, 0, 0] }
        - { time: 8, position: [20, 0, 0] }
        - { time: 16, position: [10, 0, 0] }
