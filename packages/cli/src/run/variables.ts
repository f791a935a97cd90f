type Environment = Readonly<Record<string, string | undefined>>;

/** `$${`, a whole variable whose default may hold others, or a `${` that starts neither. */
const REFERENCE = /\$\$\{|\$\{(\w+)(?::-((?:[^{}]|\{[^{}]*\})*))?\}|\$\{/g;

/** Fills in `${NAME}` and `${NAME:-default}`, as a shell would. `$${` stands for `${`. */
export function expandVariables(text: string, environment: Environment): string {
  return text.replace(REFERENCE, (match, name: string | undefined, fallback: string | undefined) => {
    if (match === '$${') return '${';
    if (name === undefined)
      throw new Error('write a variable as ${NAME} or ${NAME:-default}, and a plain ${ as $${');
    const value = Object.hasOwn(environment, name) ? environment[name] : undefined;
    if (fallback !== undefined) return value || expandVariables(fallback, environment);
    if (value === undefined) throw new Error(`${name} is not set; set it, or write \${${name}:-default}`);
    return value;
  });
}

/** The number or boolean that a text spells. `007` and `1e5` stay text: as numbers they would lose characters. */
export function plainValue(text: string): string | number | boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  return /^-?(0|[1-9]\d{0,14})(\.\d{1,15})?$/.test(text) ? Number(text) : text;
}
