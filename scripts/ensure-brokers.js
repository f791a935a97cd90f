// Provides the programs that the tests start. On Debian and Ubuntu it unpacks missing ones into .brokers/,
// which needs no root and changes nothing else. Elsewhere it says how to install them.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findProgram, unpackedRoot } from './programs.js';

/** Each program's package, by package manager. */
const PACKAGES = {
  mosquitto: { apt: 'mosquitto', brew: 'mosquitto', dnf: 'mosquitto', apk: 'mosquitto' },
  mosquitto_sub: { apt: 'mosquitto-clients', brew: 'mosquitto', dnf: 'mosquitto', apk: 'mosquitto-clients' },
  'nats-server': { apt: 'nats-server', brew: 'nats-server', dnf: 'nats-server', apk: 'nats-server' },
  protoc: { apt: 'protobuf-compiler', brew: 'protobuf', dnf: 'protobuf-compiler', apk: 'protoc' },
};

const INSTALL = {
  apt: 'sudo apt-get install',
  brew: 'brew install',
  dnf: 'sudo dnf install',
  apk: 'sudo apk add',
};

const CANNOT_LOAD = 127;

function runs(name) {
  const program = findProgram(name);
  if (!program) return false;
  const { error, status } = spawnSync(program.path, ['--help'], { env: program.env, stdio: 'ignore' });
  return !error && status !== CANNOT_LOAD;
}

const missingPrograms = () => Object.keys(PACKAGES).filter((name) => !runs(name));
const packagesOf = (names, manager) => [...new Set(names.map((name) => PACKAGES[name][manager]))];

function run(name, args, cwd) {
  const { error, status, stdout, stderr } = spawnSync(findProgram(name).path, args, {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, LC_ALL: 'C' },
  });
  if (error || status !== 0) throw new Error(`${name} failed: ${error?.message ?? stderr.trim()}`);
  return stdout;
}

function unpack(packages) {
  const work = join(dirname(unpackedRoot), 'apt');
  const [lists, cache, debs, root] = ['lists', 'cache', 'debs', 'root'].map((name) => join(work, name));
  rmSync(work, { recursive: true, force: true });
  for (const folder of [join(lists, 'partial'), join(cache, 'archives/partial'), debs]) {
    mkdirSync(folder, { recursive: true });
  }
  // The system's hooks would write to the system's folders.
  const config = join(work, 'apt.conf');
  const hooks = ['Pre-Invoke', 'Post-Invoke', 'Post-Invoke-Success'];
  writeFileSync(config, hooks.map((hook) => `#clear APT::Update::${hook};\n`).join(''));
  const options = ['-c', config, '-o', `Dir::State::Lists=${lists}`, '-o', `Dir::Cache=${cache}`];
  const apt = (...args) => run('apt-get', [...options, ...args], debs);

  try {
    apt('update');
    // A dry run names the libraries that this machine lacks.
    const plan = apt('install', '--simulate', '--no-install-recommends', ...packages);
    const lacking = [...plan.matchAll(/^Inst (lib\S+)/gm)].map(([, name]) => name);
    apt('download', ...packages, ...lacking);
    for (const file of readdirSync(debs)) run('dpkg', ['-x', file, root], debs);
    renameSync(root, unpackedRoot);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

function stop(names, manager, reason) {
  const advice = manager
    ? `${INSTALL[manager]} ${packagesOf(names, manager).join(' ')}`
    : `your package manager's ${packagesOf(names, 'brew').join(', ')}`;
  console.error(
    `The tests need ${names.join(', ')}${reason ? ` (${reason})` : ''}. Install with:\n  ${advice}`,
  );
  process.exit(1);
}

if (missingPrograms().length > 0) {
  // What an earlier run unpacked is incomplete, or no longer fits this machine.
  rmSync(unpackedRoot, { recursive: true, force: true });
  const missing = missingPrograms();
  if (!findProgram('apt-get') || !findProgram('dpkg')) {
    stop(missing, process.platform === 'darwin' ? 'brew' : ['dnf', 'apk', 'brew'].find(findProgram));
  }
  console.error(`Unpacking ${missing.join(', ')} into .brokers/`);
  try {
    unpack(packagesOf(missing, 'apt'));
  } catch (error) {
    stop(missing, 'apt', error.message);
  }
  const broken = missingPrograms();
  if (broken.length > 0) stop(broken, 'apt', 'unpacked, but unable to run');
}
