/**
 * Loads one contender, and none of the others. Each module has `publisher(settings)`, which gives `send(value)`,
 * and `subscriber(settings, onValue)`. Those that take part in request and reply also have `server(settings)`,
 * which echoes, and `client(settings)`, which gives `request(value)`. Each of the four opens its own connection.
 */
export function loadContender({ contender, url }) {
  return import(
    contender === 'bare' ? `./bare-${new URL(url).protocol.slice(0, -1)}.js` : `./${contender}.js`
  );
}
