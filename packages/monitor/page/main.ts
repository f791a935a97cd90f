import { show1553 } from './bus-1553/channels.js';
import { showBuses } from './buses.js';
import { takeTokenFromAddress } from './client.js';
import { byId, h, render } from './dom.js';
import { PlotPane } from './plots/plot-pane.js';
import { Selection } from './selection.js';
import { showStatus } from './status.js';
import { TopicTree } from './topics/topic-tree.js';
import { showValues } from './topics/values.js';

const TABS = [
  ['topics', 'Topics'],
  ['1553', '1553'],
  ['buses', 'Publishers and listeners'],
] as const;

takeTokenFromAddress();
addEventListener('hashchange', takeTokenFromAddress);
const selection = new Selection();

function showView(): void {
  const isShown = (view: string): boolean => view === selection.chosen.view;
  for (const [view] of TABS) byId(`view-${view}`).hidden = !isShown(view);
  render(
    byId('tabs'),
    TABS.map(([view, title]) =>
      h('a', { ...selection.link({ view }), 'aria-current': isShown(view) && 'page' }, title),
    ),
  );
}

showView();
selection.onChange(showView);
showStatus();
new TopicTree(selection);
showValues(selection);
const plots = new PlotPane(selection);
show1553(selection);
showBuses(selection);

addEventListener('keydown', (event) => {
  const isTyping = event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement;
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey || selection.chosen.view !== 'topics')
    return;
  if (event.key === '/') byId('search').focus();
  else if (!plots.press(event.key)) return;
  event.preventDefault();
});
