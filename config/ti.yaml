# A TI mmWave board that runs the SDK demo, with a DCA1000 capture card. See docs/ti.md.
# The .cfg and the board supply `radar`, `samples` and `calibration`.
id: ti
source:
  type: ti
  cfg: ti-iwr6843isk.cfg # needs "lvdsStreamCfg -1 0 1 0"
  board: iwr6843isk
  cli: /dev/ttyUSB0 # the first of the board's two ports
  cardAddress: 192.168.33.180 # as the card leaves the factory
  hostAddress: 192.168.33.30 # give this address to the network interface that the card is on

# With no hardware, give these to both `chirpd simulate config/ti.yaml` and `chirpd run config/ti.yaml`:
#   --set source.cli=/tmp/ti-cli --set source.cardAddress=127.0.0.1 --set source.hostAddress=127.0.0.1
# Only `simulate` reads the scene.
scene:
  targets:
    - snr: 35
      repeat: true
      smooth: true
      waypoints:
        - { time: 0, position: [3, -1, 0] }
        - { time: 4, position: [6, -2, 0] }
        - { time: 8, position: [6, 1, 0] }
        - { time: 12, position: [3, -1, 0] }
    - { position: [8, 3, 0.5], snr: 30 }
