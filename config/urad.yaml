# Anteral's uRAD 24 GHz, USB model. It supplies `radar` and `samples`, and measures no angle.
# With no hardware, add --set source.path=/tmp/radar to both `chirpd run` and `chirpd simulate`.
id: urad
source:
  type: serial
  path: /dev/ttyACM0 # see `chirpd ports`
  device: urad
  baudRate: 1000000 # 115200 on the UART pins
  sweep: triangle # range and range rate; sawtooth gives range alone
  bandwidth: 240e6 # Hz, from 24.005 GHz: 50e6 to 240e6

# Only `simulate` reads the scene.
scene:
  targets:
    - snr: 35
      smooth: true
      repeat: true
      waypoints:
        - { time: 0, position: [10, 0, 0] }
        - { time: 8, position: [25, 0, 0] }
        - { time: 16, position: [10, 0, 0] }
