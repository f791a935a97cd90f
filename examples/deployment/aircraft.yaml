version: 1
messages:
  airData:
    rt: 5
    direction: transmit
    subaddress: 1
    rate: 20
    fields:
      altitude: { word: 1, type: int, unit: ft }
      airspeed: { word: 2, scale: 1/16, unit: kt }
