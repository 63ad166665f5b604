# RFbeam's V-LD1 distance sensor. It supplies `radar` and `samples`, and measures range alone.
# With no hardware, add --set source.path=/tmp/radar to both `chirpd run` and `chirpd simulate`.
id: v-ld1
source:
  type: serial
  path: /dev/ttyUSB0 # see `chirpd ports`
  device: v-ld1
  baudRate: 2000000 # or 921600, 460800, 115200; the frame rate follows
  maxRange: 20 # m, in cells of 3.9 cm; or 50, in cells of 9.9 cm

# Only `simulate` reads the scene.
scene:
  targets:
    - snr: 35
      smooth: true
      repeat: true
      waypoints:
        - { time: 0, position: [4, 0, 0] }
        - { time: 8, position: [8, 0, 0] }
        - { time: 16, position: [4, 0, 0] }
