# Three vehicles at a depot in Utrecht. docs/api.md lists every key.
id: utrecht
depot: {lat: 52.1105, lon: 5.0720}
timezone: Europe/Amsterdam
progress: assumed
reload: 600s
speed_kmh: 25
vehicles:
  - id: van-1
    capacity: {kg: 400}
    shift: {start: "08:00", end: "16:00"}
    max_overtime: 1800s
    skills: [fridge]
  - id: van-2
    capacity: {kg: 400}
    shift: {start: "08:00", end: "16:00"}
    max_overtime: 1800s
  - id: bike-1
    capacity: {kg: 60}
    shift: {start: "10:00", end: "18:00"}
