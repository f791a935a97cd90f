import { json, text, topic } from '@longeron/core';
import { startMonitor } from '@longeron/monitor';
import { expect } from 'chai';
import { startMosquitto } from '../../../../test/support/brokers.js';
import { startCommand, stopCommands } from '../../../../test/support/command.js';
import { playRecording } from '../recording.js';
import { endScene, endWithScene, leftEngine, reading, startScene, TOKEN } from '../scene.js';
import { launchChromium } from './chromium.js';

describe("the monitor's page", function () {
  this.timeout(90_000);
  let browser, page, faults;

  before(async () => (browser = await launchChromium()));
  after(() => browser?.close());

  beforeEach(async () => {
    page = await browser.newPage({ viewport: { width: 1440, height: 800 } });
    faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on(
      'console',
      (message) => /Content Security|Trusted/.test(message.text()) && faults.push(message.text()),
    );
    page.on(
      'request',
      (request) => new URL(request.url()).hostname !== '127.0.0.1' && faults.push(request.url()),
    );
  });

  afterEach(async () => {
    await page.close();
    await stopCommands();
    await endScene();
    expect(faults).to.deep.equal([]);
  });

  const see = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
  const button = (name) => page.getByRole('button', { name, exact: true });
  const queryOf = () => new URL(page.url()).searchParams;

  it('shows a simulated flight from the command alone, and brings its plots back from the URL', async () => {
    const command = startCommand(['monitor', 'sim:', '--port', '0']);
    await page.goto(/http:\S+/.exec(await command.listening())[0]);
    await see('.chart', /airspeed[\d.]+kt/);
    await button('Plot airspeed').click();
    await button('Remove verticalSpeed').click();
    await button('5 min').click();
    await see('.chart', /altitude[\d.]+ft/);
    expect(queryOf().getAll('plot')).to.deep.equal(['1553/decoded/1/airData:values.altitude']);

    await page.reload();
    await see('.chart', /altitude[\d.]+ft.*message time/);
    expect(await button('5 min').getAttribute('aria-pressed')).to.equal('true');
    await button('Remove altitude').click();
    await see('#no-plots', 'No plots');
  });

  it('says in words that a value is outside its limits, and then that it is stale', async () => {
    const { publisher, monitor } = await startScene();
    await page.goto(monitor.url);
    await see('#tree', 'No messages yet');
    await publisher.publish(leftEngine, reading(950.25));

    await see('.fields tr', /temperature950\.25°Calarm high/);
    await see('.fields tr', 'turns9223372036854775809');
    await see('[role=treeitem]', /left.*alarm.*stale/);
    await see('#values h2', 'stale');
    await page.getByRole('link', { name: 'Publishers and listeners' }).click();
    await see('.card', /test rig.*publishesengines\/\{side\}/);
  });

  it('keeps a peak when it thins, holds still while paused, and zooms in by a drag', async () => {
    const { publisher, monitor, ask } = await startScene();
    const wing = topic('1553/decoded/1/wing', json());
    const send = (ms, strain) => publisher.publish(wing, { time: new Date(ms).toISOString(), strain });
    for (let ms = 0; ms <= 20_000; ms++) await send(ms, ms === 15_001 ? 99 : ms % 2);
    await page.goto(`${monitor.url}?plot=1553/decoded/1/wing:strain`);
    await see('.extremes', 'min 0 · max 99');
    await send(20_001, 5);
    await see('.reading', /^5$/);

    await button('Pause').click();
    await send(20_002, 7);
    await see('.fields tr', 'strain7');
    await ask(
      'plots',
      { plot: '1553/decoded/1/wing:strain', fromMs: -1, toMs: 0, width: 9 },
      ({ behind }) => !behind,
    );
    const { x, y, width } = await page.locator('.u-over').boundingBox();
    expect(await page.locator('.reading').textContent()).to.equal('5');
    await page.mouse.move(x + 0.1 * width, y + 20);
    await page.mouse.down();
    await page.mouse.move(x + 0.5 * width, y + 20, { steps: 3 });
    await page.mouse.up();
    await see('.extremes', /max 1$/);

    await page.mouse.move(0, 0);
    await page.keyboard.press('p');
    await see('.reading', /^7$/);
    await see('.extremes', 'max 99');
  });

  it('finds one of 1,000 topics by keyboard, with few rows in the document', async () => {
    const { publisher, monitor } = await startScene();
    for (let id = 0; id < 1000; id++) await publisher.publish(topic(`rig/gauge-${id}`, json()), id);
    await page.goto(monitor.url);
    await see('#totals', '1,000 topics');
    await see('#values h2', 'rig/gauge-0');
    expect(await page.getByRole('treeitem').count()).to.be.below(60);

    await page.locator('#tree').press('End');
    await see('[aria-selected=true]', 'gauge-999');
    await page.keyboard.press('/');
    await page.keyboard.type('GAUGE 77');
    await page.keyboard.press('Enter');
    await page.keyboard.press('ArrowDown');
    await see('#values h2', 'rig/gauge-177');
    expect(Object.fromEntries(queryOf())).to.deep.equal({ search: 'GAUGE 77', topic: 'rig/gauge-177' });
    await page.locator('#search').fill('absent');
    await see('#tree', 'No topic matches');
  });

  it('shows markup in names, keys, values and headers as text', async () => {
    const { publisher, monitor } = await startScene();
    const markup = '<img src=x id=made>';
    await publisher.publish(
      topic('{name}', json()).with({ name: markup }),
      { [markup]: 1, note: markup },
      { headers: { note: markup } },
    );
    await page.goto(monitor.url);
    await button(`Plot ${markup}`).click();

    for (const place of ['[role=treeitem]', '#values h2', '.fields .text', '#values dd', '.chart'])
      await see(place, markup);
    expect(await page.locator('#made').count()).to.equal(0);
  });

  it('shows terminals by subaddress, and the words of the chosen message in bus order', async () => {
    const { publisher, monitor } = await startScene();
    await page.goto(`${monitor.url}?view=1553`);
    await see('#view-1553', 'No 1553 traffic yet');
    await playRecording(publisher);
    await see('.channel', /NAV BUS.*% load/);
    await see('.terminal', 'RT 7no answer');

    await page.getByRole('button', { name: /RT 5, transmit, subaddress 1/ }).click();
    await see('.transaction', /Latest with errors.*timeout/);
    expect(await page.locator('.transaction').first().locator('tr').allTextContents()).to.deep.equal([
      'Command2C22RT 5, transmit, SA 1, 2 words',
      'Status2900RT 5, service request',
      'Data 100FA0000 0000 1111 1010250',
      'Data 2FFFE1111 1111 1111 111065534-2',
    ]);
    await page.keyboard.press('ArrowDown');
    await see('.transaction', /Command4841.*Command3461.*Status3000.*BEEF.*Status4800/);
    await page.keyboard.press('ArrowUp');
    await page.getByRole('link', { name: 'air data' }).click();
    await see('.fields tr', 'speed250kt');
  });

  it('says when the broker or the monitor is gone, keeps what it shows, and comes back by itself', async () => {
    const broker = await startMosquitto();
    endWithScene(() => broker.dispose());
    const { bus, publisher, monitor } = await startScene({}, broker.url);
    await publisher.publish(topic('door', text()), 'open');
    await page.goto(monitor.url);
    await see('.fields', 'open');

    await broker.stop();
    await see('#connection', 'reconnecting');
    await broker.start();
    await see('#totals', '1 reconnect');
    await monitor.close();
    await see('#notices', 'The monitor does not answer');
    await see('.fields', 'open');

    const second = await startMonitor(bus, { port: Number(new URL(monitor.url).port) });
    endWithScene(() => second.close());
    await publisher.publish(topic('door', text()), 'shut');
    await see('.fields', 'shut');
  });

  it('asks for the token, or takes it from a link and leaves it out of the address', async () => {
    const { publisher, monitor } = await startScene({ token: TOKEN });
    await publisher.publish(topic('door', text()), 'open');
    await page.goto(monitor.url);
    for (const [token, selector, shown] of [
      ['wrong', '#token-problem', 'did not accept'],
      [TOKEN, '.fields', 'open'],
    ]) {
      await page.getByLabel('This monitor needs its token').fill(token);
      await page.keyboard.press('Enter');
      await see(selector, shown);
    }

    await page.evaluate(() => sessionStorage.clear());
    await page.goto(`${monitor.url}#token=${TOKEN}`);
    await see('.fields', 'open');
    expect(page.url()).not.to.include(TOKEN);
  });

  it('fits a narrow window in every view', async () => {
    const { publisher, monitor } = await startScene();
    await playRecording(publisher);
    await page.setViewportSize({ width: 380, height: 700 });
    await page.emulateMedia({ colorScheme: 'dark' });
    for (const [query, selector] of [
      ['plot=1553/decoded/3/air data:values.speed', '.chart canvas'],
      ['view=1553&address=5/transmit/1', '.words'],
      ['view=buses', '.card td'],
    ]) {
      await page.goto(`${monitor.url}?${query}`);
      await see(selector);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), query).to.equal(380);
    }
  });
});
