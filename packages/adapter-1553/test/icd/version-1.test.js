import { loadIcd } from '@longeron/adapter-1553';
import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { words } from './small-icds.js';

const fixture = (name) => new URL(`../fixtures/v1/${name}`, import.meta.url);

const TANK_WORDS = words(`
  2000 FFFF FFFE 0FA1 6085 1984 4B45 4457 C2ED 4000 4009 21FB
  5444 2D18 5000 0004 BEEF DEAD FFFF FFFF FFFF FFFF 0000 0000`);
const TANK = {
  header: { page: 1, failed: false },
  count: 65535,
  trim: -2,
  Höhe: 960.25,
  pump: 'on',
  open: true,
  bias: -5,
  code: 1984,
  site: 'KEDW',
  flow: -118.625,
  total: Math.PI,
  density: 10,
  hours: 0xdeadbeef,
  serial: 2n ** 64n - 1n,
};

describe('version 1 of the ICD format', () => {
  it('is still read as YAML', async () => {
    const icd = await loadIcd(fixture('icd.yaml'));
    expect(icd.decode('Tank-1', TANK_WORDS)).to.deep.equal(TANK);
    expect(icd.encode('Tank-1', TANK)).to.deep.equal(TANK_WORDS);
    expect(icd.message('Tank-1')).to.deep.include({
      receiver: { rt: 6, subaddress: 4 },
      channels: [2, 'Left Bus'],
      rateHz: 12.5,
    });
    expect(icd.decode('vector', [0x0009])).to.deep.equal({ request: 9 });
    expect(icd.notices).to.deep.equal([]);
  });

  it('is still read as a table', async () => {
    const icd = await loadIcd(fixture('icd.csv'));
    const values = { failed: false, pump: 'on', mass: -40.5, hours: 0x10002 };
    expect(icd.encode('fuel', values)).to.deep.equal(words('2001 FFFE 0002 0001 0000'));
    const fuel = icd.message('fuel');
    expect(fuel).to.deep.include({ channels: [2, 4], rateHz: 12.5, description: 'The left tank' });
    expect(fuel.rejectWhen[0]).to.deep.include({ path: ['failed'], values: [true] });
    expect(fuel.fields[3].limits).to.deep.equal({
      warning: { min: 0, max: 900 },
      alarm: { min: -10, max: 1000 },
    });
    expect(icd.message('vector').modeCode).to.equal(16);
    expect(icd.notices).to.deep.equal([]);
  });

  // protoc wrote the payload, so it pins every field's number and wire type.
  it('still gives the same decoded payload', async () => {
    const { codec } = (await loadIcd(fixture('icd.yaml'))).topic('Tank-1');
    const payload = readFileSync(fixture('decoded.bin'));
    const message = {
      message: 'Tank-1',
      time: '2024-05-17T12:00:00.000000700Z',
      channel: 2,
      bus: 'B',
      values: TANK,
      violations: [
        { field: 'a', level: 'invalid' },
        { field: 'b', level: 'alarm' },
        { field: 'Höhe', level: 'warning' },
      ],
    };
    expect(codec.decode(payload)).to.deep.equal(message);
    // Protobuf leaves the order of fields open.
    expect([...codec.encode(message)].sort()).to.deep.equal([...payload].sort());
  });
});
