# An invented turboprop trainer. `sim:` flies it when it is given no other ICD.
version: 1
messages:
  attitude:
    description: Attitude, from the inertial unit
    rt: 4
    direction: transmit
    subaddress: 1
    rate: 50
    fields:
      heading: { scale: 360/2^16, unit: deg, description: True heading }
      pitch: { type: int, scale: 180/2^15, unit: deg, description: Nose up is positive }
      roll:
        type: int
        scale: 180/2^15
        unit: deg
        description: Right wing down is positive
        limits: { warning: { min: -40, max: 40 }, alarm: { min: -60, max: 60 } }
      loadFactor:
        type: int
        scale: 2^-10
        unit: g
        limits: { warning: { min: 0, max: 2.5 }, alarm: { min: -1, max: 4 } }
  position:
    description: Position, which the inertial unit broadcasts to every terminal
    rt: 4
    direction: transmit
    subaddress: 2
    receiver: { rt: 31, subaddress: 2 }
    rate: 5
    fields:
      latitude: { bits: 32, type: int, scale: 180/2^31, unit: deg }
      longitude: { bits: 32, type: int, scale: 180/2^31, unit: deg }
      groundSpeed: { scale: 2^-5, unit: kt }
  airData:
    description: Air data, sent straight to the cockpit display
    rt: 6
    direction: transmit
    subaddress: 1
    receiver: { rt: 12, subaddress: 1 }
    rate: 20
    fields:
      airspeed:
        scale: 2^-5
        unit: kt
        description: True airspeed
        limits: { warning: { min: 90, max: 240 }, alarm: { min: 75, max: 270 } }
      altitude: { bits: 32, type: int, scale: 2^-4, unit: ft, description: Above sea level }
      verticalSpeed: { type: int, unit: ft/min }
      temperature: { type: int, scale: 2^-6, unit: °C, description: Outside air }
  radarAltimeter:
    description: Height above the ground
    rt: 8
    direction: transmit
    subaddress: 1
    rate: 25
    rejectWhen: { failed: true }
    fields:
      failed: { type: bool }
      height:
        bits: 15
        scale: 0.25
        unit: ft
        limits: { warning: { min: 500 }, alarm: { min: 400 } }
  engine:
    description: Engine instruments
    rt: 10
    direction: transmit
    subaddress: 3
    rate: 10
    fields:
      torque: { scale: 2^-7, unit: '%', limits: { warning: { max: 95 }, alarm: { max: 100 } } }
      turbineTemperature: { scale: 2^-4, unit: °C, limits: { warning: { max: 750 }, alarm: { max: 820 } } }
      fuelFlow: { scale: 2^-4, unit: lb/h }
      fuel: { bits: 32, type: mil1750a, unit: lb }
  autopilot:
    description: What the mission computer asks of the autopilot
    rt: 14
    direction: receive
    subaddress: 1
    rate: 2
    fields:
      engaged: { type: bool }
      mode: { bits: 3, enum: { 0: hold, 1: climb, 2: descend } }
      targetAltitude: { word: 2, unit: ft }
  identity:
    description: Which aircraft this is, broadcast by the mission computer
    rt: 31
    direction: receive
    subaddress: 5
    rate: 1
    fields:
      callSign: { bits: 64, type: ascii }
      squawk: { type: bcd }
