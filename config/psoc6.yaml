# Infineon's PSoC 6 AI kit (BGT60TR13C) with version 2 of the streaming firmware. It supplies `radar` and `samples`.
# With no hardware, add --set source.path=/tmp/radar to both `chirpd run` and `chirpd simulate`.
id: psoc6
source:
  type: serial
  path: /dev/ttyACM0 # the PSoC's own USB connector, not KitProg's
  device: psoc6
  preset: gesture # 1.2 m, with angles; macro-presence, micro-presence and default reach 20 m with one receiver
# If left and right, or up and down, come out mirrored, change the signs:
# radar: { rx: [[0, 0.0025, 0], [0, 0, 0.0025], [0, 0, 0]] }

# Only `simulate` reads the scene.
scene:
  targets:
    - snr: 35
      smooth: true
      repeat: true
      waypoints:
        - { time: 0, position: [0.4, 0.1, 0.05] }
        - { time: 2, position: [0.9, -0.2, 0.1] }
        - { time: 4, position: [0.4, 0.1, 0.05] }
