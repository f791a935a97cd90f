import { expect } from 'chai';
import { ESLint } from 'eslint';
import { root } from './project.js';

describe('the lint rule on package boundaries', () => {
  const eslint = new ESLint({ cwd: root });

  for (const [name, code, isAllowed] of [
    ['core', "import 'mqtt';", false],
    ['core', "await import('@longeron/transport-nats');", false],
    ['transport-mqtt', "import 'nats';", false],
    ['transport-nats', "import '../../transport-mqtt/src/index.js';", false],
    ['adapter-1553', "import '@longeron/transport-mqtt';", false],
    ['monitor', "import '@longeron/adapter-1553';", false],
    ['transport-mqtt', "import 'mqtt'; import '@longeron/core/transport';", true],
  ]) {
    it(`${isAllowed ? 'allows' : 'refuses'} ${code} in ${name}`, async () => {
      const [{ messages }] = await eslint.lintText(code, { filePath: `packages/${name}/src/index.ts` });
      const crossings = messages.filter(({ message }) => message.includes('crosses the boundary'));
      expect(crossings).to.have.length(isAllowed ? 0 : 1);
    });
  }
});
