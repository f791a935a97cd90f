import { transactionFromWords } from '@longeron/adapter-1553';
import { testDevice } from '@longeron/adapter-1553/testing';
import { expect } from 'chai';
import { simulatorDevice } from '../../dist/simulator/device.js';
import { icdOf } from './traffic.js';

const fields = { a: {}, b: {} };
const icd = icdOf({
  out: { rt: 5, direction: 'transmit', subaddress: 30, fields },
  in: { rt: 5, direction: 'receive', subaddress: 30, fields },
});
const open = () => simulatorDevice({}, { icd, directory: '.', onWarning: expect.fail });
const bench = { channel: 1, peer: { rt: 5, subaddress: 30 }, freeRt: 9 };
const simulator = { ...bench, name: 'the simulator', open, roles: ['busController', 'remoteTerminal'] };

testDevice(simulator);

describe('the device contract', () => {
  /** The titles of the tests that a device fails. */
  async function failures(target) {
    const tests = [];
    testDevice({ ...target, runner: { describe: (_, body) => body(), it: (...test) => tests.push(test) } });
    const results = await Promise.allSettled(tests.map(([, body]) => body()));
    return tests.filter((_, index) => results[index].status === 'rejected').map(([title]) => title);
  }

  it('fails a card that retries by itself', async () => {
    const retrying = (device) => ({
      ...device,
      async busController(channel) {
        const { transfer } = await device.busController(channel);
        return {
          transfer: (words) =>
            transfer(words).then((done) => (done.errors.length > 0 ? transfer(words) : done)),
        };
      },
    });
    expect(await failures({ ...simulator, open: () => retrying(open()) })).to.include(
      'resolves to a time-out when nobody answers, and never retries',
    );
  });

  it('fails a terminal that sends zeros before it has words', async () => {
    const eager = (device) => ({
      ...device,
      async remoteTerminal(...address) {
        const terminal = await device.remoteTerminal(...address);
        await terminal.setData(2, [0, 0]);
        return terminal;
      },
    });
    expect(await failures({ ...simulator, open: () => eager(open()) })).to.eql([
      'answers busy while it has no words, and else with the latest, as often as asked',
    ]);
  });

  it('passes a card that only monitors, with another as the controller', async () => {
    const opened = [];
    const monitorOnly = () => {
      const device = open();
      opened.push(device);
      return { channels: device.channels, monitor: () => device.monitor(), close: () => device.close() };
    };
    const target = { ...bench, name: 'monitor', roles: [], open: monitorOnly };
    expect(await failures({ ...target, openController: () => opened.shift() })).to.eql([]);
    expect(() => testDevice(target)).to.throw('needs openController');
  });
});

describe('a simulated terminal', () => {
  let device;
  let command;
  beforeEach(async () => {
    device = open();
    const controller = await device.busController(1);
    command = async (word, bus = 'A', data = []) => {
      const done = await controller.transfer({ bus, commands: [word], data });
      return [...done.statuses, ...(word & 0x400 ? done.data : [])];
    };
  });
  afterEach(() => device.close());
  const mode = (code) => 0x2c00 | code;

  it('remembers a broadcast and the last command until the next ordinary one', async () => {
    await command(0xfc01);
    expect(await command(mode(2))).to.eql([0x2810]);
    expect(await command(mode(18))).to.eql([0x2810, mode(2)]);
    expect(await command(mode(1))).to.eql([0x2800]);
  });

  it('keeps silent on the other bus after a transmitter shutdown, until its override or a reset', async () => {
    for (const remedy of [5, 8]) {
      await command(mode(4), 'A');
      expect(await command(mode(1), 'B')).to.eql([]);
      await command(mode(remedy), 'A');
      expect(await command(mode(1), 'B')).to.eql([0x2800]);
    }
  });

  it('answers a reserved mode code, or a subaddress that it lacks, with a message error and no data', async () => {
    expect(await command(mode(25))).to.eql([0x2c00]);
    expect(await command(0x2c22)).to.eql([0x2c00]);
  });
});

describe('transactionFromWords', () => {
  const monitored = {
    timeNs: 1_700_000_000_000_012_300n,
    channel: 2,
    bus: 'B',
    words: Uint16Array.of(0x2c22, 0x2800, 7, 8),
  };

  it("sorts a card's words and flags", () => {
    expect(transactionFromWords({ ...monitored, errors: ['word', 'message'] })).to.eql({
      time: '2023-11-14T22:13:20.000012300Z',
      channel: 2,
      bus: 'B',
      kind: 'rt-to-bc',
      rt: 5,
      direction: 'transmit',
      subaddress: 1,
      commands: [0x2c22],
      statuses: [0x2800],
      data: [7, 8],
      errors: ['message', 'word'],
    });
  });

  it('refuses what is no word or no flag', () => {
    expect(() => transactionFromWords({ ...monitored, words: [-1] })).to.throw('from 0 to 65535');
    expect(() => transactionFromWords({ ...monitored, errors: ['parity'] })).to.throw(
      'parity is not an error flag',
    );
  });
});
