# Raw frames from a file, played at the pace at which they were taken. Other formats: docs/formats.md.
# `chirpd simulate config/file.yaml` writes the file; `chirpd run config/file.yaml` plays it.
id: replay
radar:
  startFrequency: 77e9
  slope: 30e12
  sampleRate: 10e6
  samplesPerChirp: 128
  chirpsPerTx: 32
  chirpInterval: 40e-6
  frameInterval: 0.05
  rx: [[0, 0, 0], [0, 0.00195, 0], [0, 0.0039, 0], [0, 0.00585, 0]]
samples:
  format: ci16_le
  order: [chirp, rx, sample] # slowest first
source:
  type: file
  path: frames.bin # relative to this file
  loop: true

# Only `simulate` reads the scene.
scene:
  targets:
    - { position: [10, -3, 0], velocity: [1.5, 1, 0], snr: 30 }
