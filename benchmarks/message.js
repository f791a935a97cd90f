import protobuf from 'protobufjs';

export const Position = protobuf
  .parse(
    `syntax = "proto3";
    message Position {
      fixed32 sequence = 1;
      double latitude = 2;
      double longitude = 3;
      double altitude = 4;
      double heading = 5;
      uint32 flags = 6;
      string note = 7;
    }`,
  )
  .root.lookupType('Position');

const PLAIN_BYTES = 45;
const NOTE_OVERHEAD_BYTES = 3;

/** Makes and checks numbered values that are `bytes` long as protobuf. Numbers start at 1. */
export function valuesOf(bytes) {
  const note = 'x'.repeat(Math.max(bytes - PLAIN_BYTES - NOTE_OVERHEAD_BYTES, 0));
  const plain = (sequence) => ({
    sequence,
    latitude: 34.905,
    longitude: -117.884,
    altitude: sequence / 4,
    heading: 271.5,
    flags: 70_000,
  });
  const make = note ? (sequence) => ({ ...plain(sequence), note }) : plain;
  if (Position.encode(make(1)).finish().length !== bytes) throw new Error(`no value has ${bytes} bytes`);
  return {
    make,
    check(value, sequence) {
      const isWhole = value.altitude === sequence / 4 && (!note || value.note.length === note.length);
      if (value.sequence !== sequence || !isWhole) throw new Error(`message ${sequence} is lost or wrong`);
    },
  };
}

export const encode = (value) => Position.encode(value).finish();
export const decode = (payload) => Position.decode(payload);
