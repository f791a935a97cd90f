import * as exported from '@longeron/transport-mqtt';
import { expect } from 'chai';
import fc from 'fast-check';
import { inspect } from 'node:util';
import { readSettings } from '../dist/settings.js';
import { failureOf } from './support/scene.js';

const { mqtt } = exported;

describe('MQTT options', () => {
  it('exports the factory and mqtt, and nothing more', () => {
    expect(Object.keys(exported)).to.have.members(['default', 'mqtt']);
  });

  for (const [url, name] of [
    ['mqtt://broker', 'mqtt://broker:1883'],
    ['mqtts://ann:secret@broker/?version=5', 'mqtts://broker:8883'],
    ['mqtt+ws://broker/mqtt?token=secret', 'mqtt+ws://broker:80/mqtt'],
    ['mqtt+wss://[::1]', 'mqtt+wss://[::1]:443'],
    [' MQTT://broker:7\n', 'mqtt://broker:7'],
  ]) {
    it(`names ${JSON.stringify(url)} ${name}`, () => expect(mqtt(url).name).to.equal(name));
  }

  it('lets an option override the URL', () => {
    const settings = readSettings({
      url: 'mqtt://ann:old@broker?keepAliveSeconds=9',
      password: 'new',
      user: undefined,
    });
    expect(settings).to.include({ user: 'ann', password: 'new', keepAliveSeconds: 9 });
  });

  it('keeps the + and = of a base64 token', () => {
    expect(readSettings('mqtt://broker?token=a+b/c==').password).to.equal('a+b/c==');
  });

  it('reads back any user and password that are percent-escaped', () => {
    const text = fc.string({ unit: 'grapheme', minLength: 1 });
    const property = fc.property(text, text, (user, password) => {
      const url = `mqtt://${encodeURIComponent(user)}:${encodeURIComponent(password)}@broker`;
      expect(readSettings(url)).to.include({ user, password, name: 'mqtt://broker:1883' });
    });
    fc.assert(property, { seed: 1 });
  });

  for (const [given, message] of [
    ['mqtt://broker?verison=5', 'verison is unknown; use version, user'],
    [{ url: 'mqtt://broker', username: 'ann' }, 'username is unknown'],
    ['mqtt://broker?version=3', "version must be '5' or '3.1.1'"],
    ['mqtt://broker?version=5&version=3.1.1', 'version is given twice'],
    ['mqtt://broker?connectTimeoutMs=5s', 'connectTimeoutMs must be a whole number'],
    ['mqtt://broker?ca=ca.pem', 'use mqtts://'],
    ['mqtts://broker?cert=me.pem', 'cert and key are needed together'],
    ['mqtt://:hunter2@broker', 'a password needs a user'],
    ['mqtt://ann:hunter2@broker?token=hunter2', 'not both'],
    ['mqtt://broker/hunter2', 'only a websocket URL'],
    ['mqtt+tcp://ann:hunter2@broker', 'must start with mqtt://'],
    ['mqtt://ann:hunter2@broker:port', 'must look like'],
    ['mqtt://ann:hunter2%@broker', 'write it as %25'],
    ['mqtt+ws://ann:12/hunter2@broker', 'percent-escape'],
    ['mqtt://ann:12?hunter2@broker', 'percent-escape'],
    ['mqtt://ann:12?hunter2=x@broker', 'percent-escape'],
    ['mqtt://ann:12#hunter2@broker', 'percent-escape'],
    ['mqtt://broker?token=a&hunter2', 'percent-escape'],
    [undefined, 'must look like'],
  ]) {
    it(`refuses ${JSON.stringify(given)}, and shows no credential`, async () => {
      const error = await failureOf(() => mqtt(given));
      expect(error.code).to.equal('INVALID_OPTION');
      expect(error.message).to.include(message);
      expect(inspect(error)).not.to.include('hunter2');
    });
  }
});
