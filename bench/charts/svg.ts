type Attributes = Record<string, string | number>;

export const WIDTH = 840;
export const MARGIN = 24;
export const COLORS = {
  jcache: '#0b63ce',
  lru: '#57606a',
  rival: '#d9822b',
  text: '#1f2328',
  muted: '#656d76',
  grid: '#e1e4e8',
};

const escaped = (text: string): string => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

export function element(name: string, attributes: Attributes, content = ''): string {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => `${key}="${typeof value === 'number' ? Number(value.toFixed(1)) : escaped(value)}"`,
  );
  return `<${name} ${pairs.join(' ')}${content ? `>${content}</${name}>` : '/>'}`;
}

export function text(x: number, y: number, content: string, attributes: Attributes = {}): string {
  return element('text', { x, y, ...attributes }, escaped(content));
}

/** A whole picture. It has a background of its own, so that it can be read on a dark page too. */
export function chart(title: string, subtitle: string, height: number, parts: string[]): string {
  const content = [
    `<title>${escaped(title)}</title>`,
    element('rect', { width: WIDTH, height, fill: '#fff' }),
    text(MARGIN, 32, title, { 'font-size': 18, 'font-weight': 'bold' }),
    text(MARGIN, 52, subtitle, { fill: COLORS.muted }),
    ...parts,
  ];
  const frame = { xmlns: 'http://www.w3.org/2000/svg', width: WIDTH, height, viewBox: `0 0 ${WIDTH} ${height}` };
  const font = { 'font-family': 'Helvetica, Arial, sans-serif', 'font-size': 13, fill: COLORS.text };
  return `${element('svg', { ...frame, ...font }, `\n${content.join('\n')}\n`)}\n`;
}
