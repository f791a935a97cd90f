import { expect } from 'chai';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { createSocket } from 'node:dgram';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { runCommand, startCommand } from '../../../../test/support/command.js';
import { itWithShared, sharedPath } from '../../../../test/support/shared.js';
import { join, u32 } from '../../../adapter-1553/test/reading/chapter10-bytes.js';
import { FLIGHT, linesOf, longFlight, useFolder } from './flight.js';

describe('longeron decode', () => {
  const path = useFolder();
  const decode = (...flags) =>
    runCommand(['decode', path('flight.c10'), '--icd', path('aircraft.yaml'), ...flags]);

  itWithShared(
    'prints the expected values of kc135.c10 by its spreadsheet, and warns of the cut packet',
    async () => {
      const { status, stdout, stderr } = await runCommand([
        'decode',
        sharedPath('recordings/kc135.c10'),
        '--icd',
        sharedPath('icd/kc135.csv'),
      ]);
      expect(stdout).to.equal(readFileSync(sharedPath('icd/kc135.expected.ndjson'), 'utf8'));
      expect(stderr).to.include('cut short, at byte 1042864');
      expect(status).to.equal(0);
    },
  );

  it('prints transactions from standard input, up to a count', async () => {
    expect(await runCommand(['decode', '-', '--count', '1'], { input: FLIGHT })).to.include({
      status: 0,
      stderr: '',
      stdout:
        '{"time":"2024-05-17T12:00:00.000000000Z","channel":2,"bus":"A","kind":"rt-to-bc","rt":5,"direction":"transmit",' +
        '"subaddress":3,"commands":[11366],"statuses":[10240],"data":[65533,8192,65535,65535,65535,65535],"errors":[]}\n',
    });
  });

  it('prints a CSV row for each value, and a table with units', async () => {
    const [csv, table] = await Promise.all([
      decode('--format', 'csv', '--count', '1'),
      decode('--format', 'table', '--message', '../Höhe'),
    ]);
    expect(linesOf(csv.stdout).slice(0, 3)).to.deep.equal([
      'time,channel,bus,message,field,value,unit,violation',
      '2024-05-17T12:00:00.000000000Z,2,A,fuel,mass,-1.5,kg,warning',
      "2024-05-17T12:00:00.000000000Z,2,A,fuel,'=pump,'=1+1,,",
    ]);
    expect(linesOf(table.stdout)).to.deep.equal([
      'TIME                            CH   BUS  MESSAGE  VALUES',
      '2024-05-17T12:00:00.000000100Z  2    A    ../Höhe  Höhe=1984 m',
    ]);
  });

  it('writes a CSV file for each message, where text stays text, and overwrites none unasked', async () => {
    expect((await decode('--out', path('csv'))).status).to.equal(0);
    expect(readdirSync(path('csv'))).to.have.members(['fuel.csv', '___Höhe.csv']);
    expect(linesOf(readFileSync(path('csv', 'fuel.csv'), 'utf8'))).to.deep.equal([
      "time,channel,bus,mass (kg),'=pump,values.time,serial,violations",
      "2024-05-17T12:00:00.000000000Z,2,A,-1.5,'=1+1,true,18446744073709551615,mass: warning",
      '2024-05-17T12:00:00.500000000Z,2,A,100,"on;@x",false,7,',
      '2024-05-17T12:00:01.000000000Z,2,A,101,3,false,,',
    ]);

    writeFileSync(path('csv', 'fuel.csv'), 'mine');
    expect(await decode('--out', path('csv'))).to.include({ status: 1 });
    expect(readFileSync(path('csv', 'fuel.csv'), 'utf8')).to.equal('mine');
    await decode('--out', path('csv'), '--force');
    expect(readFileSync(path('csv', 'fuel.csv'), 'utf8')).to.match(/^time,/);
  });

  it('writes Parquet with types, units and exact times', async () => {
    expect((await decode('--out', path('parquet'), '--format', 'parquet')).status).to.equal(0);
    const file = new Uint8Array(readFileSync(path('parquet', 'fuel.parquet'))).buffer;
    const rows = await parquetReadObjects({
      file,
      parsers: { timestampFromNanoseconds: (nanoseconds) => nanoseconds },
    });
    expect(rows[0]).to.include({ mass: -1.5, '=pump': '=1+1', 'values.time': true, serial: 2n ** 64n - 1n });
    expect(rows[2]).to.include({ time: 1_715_947_201_000_000_000n, channel: 2, '=pump': '3', serial: null });
    expect(parquetMetadata(file).key_value_metadata).to.deep.equal([
      { key: 'units', value: '{"mass":"kg"}' },
    ]);
  });

  it('ends quietly when its reader goes away', async () => {
    writeFileSync(path('long.c10'), longFlight(100));
    const command = startCommand(['decode', path('long.c10')]);
    command.child.stdout.once('data', () => command.child.stdout.destroy());
    expect(await command.exited).to.include({ status: 0, stderr: '' });
  });

  it('says when it listens, and drains on SIGINT', async () => {
    const command = startCommand(['decode', 'udp://127.0.0.1:0']);
    const port = Number((await command.listening()).split(':').at(-1));
    const socket = createSocket('udp4');
    socket.send(join(u32(1), FLIGHT), port, '127.0.0.1', () => socket.close());
    await new Promise((resolve) => command.child.stdout.once('data', resolve));
    command.child.kill('SIGINT');
    const { status, stdout } = await command.exited;
    expect(linesOf(stdout)).to.have.length(6);
    expect(status).to.equal(0);
  });

  it('ends with 1 for a file that is no recording, and with 2 for wrong usage', async () => {
    const [foreign, misused] = await Promise.all([
      runCommand(['decode', path('aircraft.yaml')]),
      decode('--format', 'parquet'),
    ]);
    expect(foreign).to.include({
      status: 1,
      stdout: '',
      stderr: `error: ${path('aircraft.yaml')} is not a Chapter 10 recording: it has no packet header\n`,
    });
    expect(misused.status).to.equal(2);
  });
});
