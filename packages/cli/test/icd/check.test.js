import { expect } from 'chai';
import { runCommand, stopCommands } from '../../../../test/support/command.js';
import { useScratch } from '../scratch.js';

const TABLE = `Message,RT,T/R,SA,Field,Word,MSB,Bits,Type,Scale,Units,Owner
fuel,5,T,3,pump,1,15,2,,,,
,,,,mass,2,15,32,int,2^-16,kg,
`;

describe('longeron icd check', () => {
  const scratch = useScratch();
  afterEach(stopCommands);
  const check = (...args) => runCommand(['icd', 'check', ...args], { cwd: scratch.path('.') });

  it('lists the fields as they were understood, with its warnings apart', async () => {
    await scratch.write('fuel.csv', TABLE);
    const { status, stdout, stderr } = await check('fuel.csv', '--bit-numbering', 'lsb-0', '--fields');
    expect(stdout.split('\n')).to.deep.equal([
      'fuel: RT 5 transmit, subaddress 3, 3 words',
      '  FIELD  WORD:MASK      TYPE  RANGE                  UNIT',
      '  pump   1:C000         uint  0 to 3',
      '  mass   2:FFFF 3:FFFF  int   -32768 to 32767.99998  kg',
      '',
      'fuel.csv: 1 message, 2 fields, no mistakes',
      '',
    ]);
    expect(stderr).to.equal('warning: fuel.csv:1: ignoring the columns "Owner"\n');
    expect(status).to.equal(0);
  });

  it('fails with every mistake on a line of its own, and no stack trace', async () => {
    await scratch.write('fuel.csv', TABLE.replace('fuel,5', 'fuel,50').replace('2^-16', '\x1b[2J'));
    const { status, stdout, stderr } = await check('fuel.csv', '--bit-numbering', 'lsb-0');
    const lines = stderr.trimEnd().split('\n');
    expect(lines).to.have.length(2);
    expect(lines[0]).to.include('fuel.csv:2: fuel has rt "50"');
    expect(lines[1]).to.include('fuel.csv:3: fuel.mass has scale "\\u001b[2J"');
    expect({ status, stdout }).to.deep.equal({ status: 1, stdout: '' });
  });
});
