import { nkeys } from 'nats';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** An operator, an account and a user: the lines for a server that trusts them, and the user's .creds file. */
export function makeOperator() {
  const [operator, account, user] = [nkeys.createOperator(), nkeys.createAccount(), nkeys.createUser()];
  const unlimited = { subs: -1, data: -1, payload: -1 };
  const accountJwt = jwt(operator, account, { type: 'account', limits: { ...unlimited, conn: -1 } });
  const seed = Buffer.from(user.getSeed()).toString();
  return {
    seed,
    config: [
      `operator: ${jwt(operator, operator, { type: 'operator' })}`,
      'resolver: MEMORY',
      `resolver_preload: { ${account.getPublicKey()}: ${accountJwt} }`,
    ],
    creds: [
      '-----BEGIN NATS USER JWT-----',
      jwt(account, user, { type: 'user', ...unlimited }),
      '------END NATS USER JWT------',
      '',
      '-----BEGIN USER NKEY SEED-----',
      seed,
      '------END USER NKEY SEED------',
      '',
    ].join('\n'),
  };
}

function jwt(issuer, subject, claims) {
  const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const body = {
    iat: 1,
    iss: issuer.getPublicKey(),
    sub: subject.getPublicKey(),
    nats: { ...claims, version: 2 },
  };
  const signed = `${part({ typ: 'JWT', alg: 'ed25519-nkey' })}.${part(body)}`;
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString('base64url')}`;
}

/** Writes an authority and the certificates that it signs, as NAME.pem and NAME.key. It needs `openssl`. */
export function makeCertificates(directory, names) {
  const path = (file) => join(directory, file);
  const make = (name, ...more) => {
    const key = [
      '-newkey',
      'ec',
      '-pkeyopt',
      'ec_paramgen_curve:P-256',
      '-nodes',
      '-keyout',
      path(`${name}.key`),
    ];
    const certificate = ['-x509', '-days', '2', '-subj', `/CN=${name}`, '-out', path(`${name}.pem`)];
    try {
      execFileSync('openssl', ['req', ...key, ...certificate, ...more], { stdio: 'pipe' });
    } catch (cause) {
      throw new Error('the TLS tests need OpenSSL 3 as `openssl` on the PATH', { cause });
    }
  };
  make('ca');
  for (const [name, alternative] of Object.entries(names)) {
    const extensions = ['-addext', `subjectAltName=${alternative}`, '-addext', 'basicConstraints=CA:FALSE'];
    make(name, '-CA', path('ca.pem'), '-CAkey', path('ca.key'), ...extensions);
  }
  return path;
}
