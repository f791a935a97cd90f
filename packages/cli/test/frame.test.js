import { expect } from 'chai';
import { runCommand } from '../../../test/support/command.js';
import { freePort } from '../../../test/support/free-port.js';
import { createProgram } from '../dist/program.js';
import { harmless, printable } from '../dist/shell/notices.js';

describe('the longeron command', () => {
  it('has help with an example for every command', () => {
    const leaves = (command) => (command.commands.length > 0 ? command.commands.flatMap(leaves) : [command]);
    for (const command of leaves(createProgram())) {
      let help = '';
      command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
      expect(help, command.name()).to.match(new RegExp(`Examples?:\\n[^]*longeron .*${command.name()}`));
    }
  });

  it('ends with status 2 and nothing on standard output for wrong usage', async () => {
    const cases = [
      [['sub', 'a'], /needs a broker; give --url/],
      [['sub', 'a', '--count', '0'], /--count.*whole number/],
      [['pub', 'a/+', '1', '--url', 'memory://'], /a\/\+ is a pattern/],
    ];
    for (const [args, message] of cases) {
      const { status, stdout, stderr } = await runCommand(args);
      expect({ status, stdout }).to.deep.equal({ status: 2, stdout: '' });
      expect(stderr).to.match(message);
    }
  });

  it('ends with status 1 and one line, without the password, when the broker is down', async () => {
    const env = { LONGERON_URL: `nats://pilot:hunter2@127.0.0.1:${await freePort()}` };
    const { status, stderr } = await runCommand(['pub', 'a', '1'], { env });
    expect(status).to.equal(1);
    expect(stderr)
      .to.match(/^error: cannot reach nats:.*\n$/)
      .and.not.include('hunter2');
  });

  it('keeps credentials and control characters off the terminal', () => {
    expect(printable('mqtt://me:p@ss@host/?token=abc&ca=x.pem')).to.equal(
      'mqtt://***@host/?token=***&ca=x.pem',
    );
    expect(harmless('\x1b[2J\r\x9b\u202eHöhe\n')).to.equal('\\u001b[2J\\u000d\\u009b\\u202eHöhe\n');
  });
});
