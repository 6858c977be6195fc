# Couriers who start at home. Every order has an origin, so the fleet needs no depot.
id: couriers
timezone: Europe/Amsterdam
interval: 300s
vehicles:
  - id: car-1
    start: {lat: 52.071, lon: 5.089}
    capacity: {kg: 150}
    shift: {start: 08:00, end: 17:00}
    breaks:
      - {start: 11:30, end: 13:30, duration: 1800s}
    costs: {fixed: 15, per_km: 0.3, per_hour: 18}
    max_work: 28800s
  - id: bike-2
    start: {lat: 52.098, lon: 5.131}
    returns: false
    capacity: {kg: 25}
    shift: {start: 09:00, end: 15:00}
    costs: {per_km: 0.05, per_hour: 16}
    speed_factor: 0.6
    max_distance_km: 50
