import factory, * as exported from '@longeron/transport-nats';
import { expect } from 'chai';
import { inspect } from 'node:util';
import { settingsOf } from '../dist/options.js';
import { failureOf } from './support/scene.js';

describe('NATS options', () => {
  it('exports the factory and nats, and nothing more', () => {
    expect(Object.keys(exported)).to.have.members(['default', 'nats']);
  });

  for (const [url, name] of [
    ['nats://example.test', 'nats://example.test:4222'],
    ['NATS://ann:s3cret@a:1,b:2,[::1]:3/?replicas=3', 'nats://a:1,b:2,[::1]:3'],
    ['nats://a:1, nats://b:2', 'nats://a:1,b:2'],
    ['nats+tls://a:1?token=s3cret&ca=ca.pem', 'nats+tls://a:1'],
  ]) {
    it(`names ${url} without credentials or query`, () => {
      expect(factory(url).name).to.equal(name);
    });
  }

  it('reads escaped credentials, and keeps a plus sign', () => {
    expect(settingsOf('nats://a%40b:p%2F:@x+@host')).to.include({ user: 'a@b', password: 'p/:@x+' });
    expect(settingsOf('nats://host?token=ab+c==')).to.include({ token: 'ab+c==' });
    expect(settingsOf('nats://s3cret@host')).to.include({ token: 's3cret', user: undefined });
  });

  it('lets an option win over the URL', () => {
    const settings = settingsOf({
      url: 'nats://ann@host?replicas=3&maxBytes=4096',
      replicas: 5,
      password: 'p',
    });
    expect(settings).to.include({ user: 'ann', password: 'p', replicas: 5, maxBytes: 4096 });
  });

  for (const [given, problem] of [
    ['nats://ann:s3cret@host?replica=3', /replica is unknown; use .*replicas/],
    ['nats://ann:s3cret@host?__proto__=3', /__proto__ is unknown/],
    [{ url: 'nats://host', pass: 's3cret' }, /pass is unknown/],
    ['nats://host?replicas=three', /replicas must be a whole number from 1 to 5/],
    ['nats://host?replicas=1&replicas=3', /gives replicas twice/],
    ['nats://host?stream=a.b', /stream must be a stream's name/],
    ['nats://host?token=', /token must be a non-empty string/],
    ['nats://host?ca=ca.pem', /nats\+tls:\/\//],
    ['nats+tls://host?cert=me.pem', /cert and key together/],
    ['nats://ann:s3cret@host?token=s3cret', /not both/],
    ['nats://ann:s3cret/x@host', /must look like/],
    ['nats://ann:1?s3cret@host', /must look like/],
    ['nats://ann:s3cret#@host', /must look like/],
    ['nats://ann:s3cret%@host', /must look like/],
    ['nats://ann:s3cret@a,ann:s3cret@b', /must look like/],
    ['nats://host:70000', /must look like/],
    ['nats://host/subject', /must look like/],
    [undefined, /must look like/],
  ]) {
    it(`refuses ${JSON.stringify(given)} without repeating a secret`, async () => {
      const error = await failureOf(() => exported.nats(given));
      expect(error.code).to.equal('INVALID_OPTION');
      expect(error.message).to.match(problem);
      expect(inspect(error)).not.to.include('s3cret');
    });
  }
});
