import { json, topic } from '@longeron/core';
import { expect } from 'chai';
import { playRecording } from './recording.js';
import { endScene, startScene } from './scene.js';

describe("the monitor's 1553 view", () => {
  afterEach(endScene);

  it('gives traffic and errors by terminal and subaddress, with the names of the ICD', async () => {
    const { publisher, ask } = await startScene();
    await playRecording(publisher);
    const { channels, cells } = await ask('1553', {}, ({ channels }) => channels[0]?.health);

    expect(channels[0].health).to.deep.include({ name: 'NAV BUS', count: 5, silentTerminals: [7] });
    expect(channels[0].health.busLoadPercent).to.be.within(0.1, 2);
    expect(
      cells.map(({ rt, direction, subaddress, count }) => [rt, direction, subaddress, count]),
    ).to.have.deep.members([
      [5, 'transmit', 1, 3],
      [6, 'transmit', 3, 1],
      [7, 'receive', 4, 1],
      [9, 'receive', 2, 1],
    ]);
    const airData = cells.find(({ rt }) => rt === 5);
    expect(Object.fromEntries(airData.errors)).to.deep.equal({ message: 1, timeout: 1 });
    expect(airData.messages).to.deep.equal([
      { name: 'air data', topic: '1553/decoded/3/air data', stale: false },
    ]);
  });

  it("gives a message's latest words and its latest failure, also for the sender of an RT-to-RT transfer", async () => {
    const { publisher, ask } = await startScene();
    await playRecording(publisher);
    await ask('1553', {}, ({ channels }) => channels[0]?.health);

    const words = await ask('1553/words', { address: '3/5/transmit/1' }, ({ latestFailed }) => latestFailed);
    expect(words.latest).to.deep.include({
      bus: 'B',
      commands: [0x2c22],
      statuses: [0x2900],
      data: [250, 65_534],
    });
    expect(words.latestFailed).to.deep.include({ bus: 'A', errors: ['message', 'timeout'] });
    expect((await ask('1553/words', { address: '3/6/transmit/3' })).latest.data).to.deep.equal([0xbeef]);
  });

  it("is not upset by other payloads on the adapter's topics", async () => {
    const { publisher, ask } = await startScene();
    await publisher.publish(topic('1553/raw/1/99/sideways/1', json()), null);
    await publisher.publish(topic('1553/raw/1/2/receive/3', json()), { commands: 'none' });
    await publisher.publish(topic('1553/health/1', json()), {
      subaddresses: [null, 5, {}],
      errors: 7,
      messages: {},
    });

    const { cells } = await ask('1553', {}, ({ channels }) => channels[0]?.health);
    expect(cells.map(({ rt }) => rt)).to.deep.equal([2]);
    expect(await ask('1553/words', { address: '1/2/receive/3' })).to.deep.equal({});
  });
});
