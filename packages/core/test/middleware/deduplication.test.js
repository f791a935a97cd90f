import assert from 'node:assert/strict';
import { deduplication } from '@longeron/core';
import { deferred } from '@longeron/core/internal';
import { expect } from 'chai';

const message = (id, others) => ({ id, topic: 'a', listenerId: 'one', ...others });

/** Which of the messages reach the handler. */
function passing({ deliver }, messages) {
  const passed = [];
  for (const [index, each] of messages.entries()) deliver(each, () => void passed.push(index));
  return passed;
}

describe('deduplication', () => {
  it('skips an id that this listener has had on this topic, and nothing else', () => {
    const others = [message('1', { listenerId: 'two' }), message('1', { topic: 'b' }), message(), message()];
    expect(passing(deduplication(), [message('1'), message('1'), ...others])).to.deep.equal([0, 2, 3, 4, 5]);
  });

  it('forgets the oldest id past maxIds', () => {
    const messages = [...'123213'].map((id) => message(id));
    expect(passing(deduplication({ maxIds: 2 }), messages)).to.deep.equal([0, 1, 2, 4]);
  });

  it('lets a message through again after its handler threw', () => {
    const middleware = deduplication();
    assert.throws(() => middleware.deliver(message('1'), () => assert.fail()));
    expect(passing(middleware, [message('1')])).to.deep.equal([0]);
  });

  for (const [outcome, title, runs] of [
    ['resolve', 'skips it if that succeeds', 0],
    ['reject', 'handles it once if that fails', 1],
  ]) {
    it(`holds a copy while the first is in its handler, and ${title}`, async () => {
      const { deliver } = deduplication();
      const handling = deferred();
      const first = deliver(message('1'), () => handling.promise);
      let count = 0;
      const copies = [1, 2].map(() => deliver(message('1'), async () => void count++));
      expect(count).to.equal(0);
      handling[outcome](new Error('failed'));
      await Promise.allSettled([first]);
      await Promise.all(copies);
      expect(count).to.equal(runs);
    });
  }
});
