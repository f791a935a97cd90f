import type { StatusAnswer } from '../src/api.js';
import { badge } from './badge.js';
import { get, isAnyPollFailing, poll, RequestFailure, saveToken } from './client.js';
import { byId, h, render, type Child } from './dom.js';
import { formatCount, formatTime, plural } from './format.js';

/** The state of the connections, from the page to the monitor and from the monitor to the broker. */
export function showStatus(): void {
  const tokenForm = byId<HTMLFormElement>('token-form');
  const tokenInput = byId<HTMLInputElement>('token');
  let answeredAtMs: number | undefined;

  const refresh = poll(
    500,
    () => true,
    async () => {
      try {
        const status = await get<StatusAnswer>('status');
        answeredAtMs = Date.now();
        show(status.connection === 'connected' ? 'live' : 'frozen', connectionOf(status), noticesOf(status));
        render(byId('totals'), totalsOf(status));
      } catch (error) {
        if (!(error instanceof RequestFailure)) throw error;
        render(byId('totals'));
        if (error.status === 401) return show('locked', badge('plain', 'locked'), []);
        const since = answeredAtMs ? ` What you see is from ${formatTime(answeredAtMs, 0)} UTC.` : '';
        show('frozen', badge('alarm', 'disconnected'), [
          `The monitor does not answer.${since} Trying again.`,
        ]);
      }
    },
  );

  function show(state: 'live' | 'frozen' | 'locked', connection: Child, notices: string[]): void {
    const wasLocked = document.body.dataset.state === 'locked';
    document.body.dataset.state = state;
    if (state === 'locked' && !wasLocked) tokenInput.focus();
    render(byId('connection'), connection);
    render(
      byId('notices'),
      notices.map((text) => h('p', {}, text)),
    );
  }

  tokenForm.addEventListener('submit', (event) => {
    event.preventDefault();
    saveToken(tokenInput.value.trim());
    tokenInput.value = '';
    get('status').then(refresh, () =>
      render(byId('token-problem'), 'The monitor did not accept that token.'),
    );
  });
}

function connectionOf({ connection, transport, source }: StatusAnswer): Child {
  const sourceStates = { running: 'ok', ended: 'stale', failed: 'alarm' } as const;
  const connectionStates = { connected: 'ok', reconnecting: 'warning', closed: 'alarm' } as const;
  const named = (name: string, state: Child): Child =>
    h('span.named', { title: name }, h('code', {}, name), state);
  // A source that plays inside the monitor's process has no connection to lose.
  const isInner = source && transport.startsWith('memory:') && connection === 'connected';
  return [
    source && named(source.name, badge(sourceStates[source.state], source.state)),
    !isInner && named(transport, badge(connectionStates[connection], connection)),
  ];
}

function totalsOf({ topics, rateHz, pattern, reconnects }: StatusAnswer): string {
  const parts = [`${plural(topics, 'topic')}${pattern === '#' ? '' : ` in ${pattern}`}`];
  parts.push(`${formatCount(Math.round(rateHz))} messages/s`);
  if (reconnects > 0) parts.push(plural(reconnects, 'reconnect'));
  return parts.join(' · ');
}

function noticesOf({ connection, transport, source, topics, untracked, dropped }: StatusAnswer): string[] {
  return [
    connection === 'reconnecting' &&
      `The connection to ${transport} is lost, so nothing new arrives. Trying again.`,
    connection === 'closed' && 'The bus is closed, so nothing new arrives.',
    source?.state === 'failed' && `Reading ${source.name} failed. The command's output says why.`,
    untracked > 0 &&
      `The monitor tracks ${plural(topics, 'topic')} at most, and has left out ${plural(untracked, 'message')} on others. Give it a narrower --pattern.`,
    isAnyPollFailing() && 'A part of the page is not being updated. Trying again.',
    dropped > 0 && `The monitor fell behind and dropped ${plural(dropped, 'message')}.`,
  ].filter((notice) => notice !== false);
}
