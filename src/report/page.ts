import { printable } from './text.ts';

/** Users' text stays text, in content and in attributes. */
function escapeMarkup(text: string): string {
  const visible = text.split('\n').map(printable).join('\n');
  return visible.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** HTML that is safe as it stands. Anything else that goes into a page is escaped. */
export class Markup {
  constructor(readonly text: string) {}
}

type Content = Markup | string | number | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  return typeof content === 'object' ? content.map(render).join('') : escapeMarkup(String(content));
}

export function markup(parts: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(parts.map((part, index) => part + render(values[index] ?? '')).join(''));
}

export function htmlTable(header: readonly string[], rows: readonly (readonly Content[])[]): Markup {
  const body = rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`);
  return markup`<div class="wide"><table><thead><tr>${header.map((name) => markup`<th scope="col">${name}</th>`)}</tr></thead><tbody>\n${body}</tbody></table></div>`;
}

export function badge(word: string, tone: 'good' | 'open' | 'bad'): Markup {
  return markup`<span class="badge ${tone}">${word}</span>`;
}

export function figure(svg: string, caption: string): Markup {
  return markup`<figure><div class="wide">${new Markup(svg)}</div><figcaption>${caption}</figcaption></figure>\n`;
}

export function bullets(items: readonly Content[]): Content {
  return items.length === 0 ? '' : markup`<ul>${items.map((item) => markup`<li>${item}</li>`)}</ul>`;
}

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2128; background: #fff; max-width: 1040px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.6rem; margin-bottom: 0.3rem; } h2 { font-size: 1.2rem; margin-top: 2.2rem; }
.wide { overflow-x: auto; } .wide svg { min-width: 460px; }
table { border-collapse: collapse; width: 100%; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
th, td { text-align: left; vertical-align: top; padding: 0.4rem 0.6rem; border-bottom: 1px solid #d8dee4; max-width: 32rem; }
td ul { margin: 0.3rem 0 0; padding: 0; list-style: none; font-size: 0.8rem; color: #57606a; }
code { font-size: 0.85rem; } td code { white-space: nowrap; }
details { padding: 0.3rem 0; } summary { cursor: pointer; } pre { max-height: 20rem; overflow: auto; padding: 0.6rem; font-size: 0.8rem; background: #f6f8fa; }
figure { margin: 1rem 0; min-width: 0; } figcaption { margin-top: 0.4rem; font-size: 0.85rem; color: #57606a; }
.grid { display: grid; gap: 0 1.5rem; grid-template-columns: repeat(auto-fit, minmax(min(100%, 460px), 1fr)); }
.badge { padding: 0.1rem 0.5rem; border-radius: 0.3rem; font-weight: 600; white-space: nowrap; }
.good { background: #d7f5df; color: #0b5423; } .open { background: #fff1c2; color: #694a00; } .bad { background: #ffe0dd; color: #96141c; }
`;

/** One file with no script. Its policy forbids the browser to fetch anything. */
export function page(title: string, body: Content): string {
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>${title}</title><style>${new Markup(STYLE)}</style></head>
<body><main><h1>${title}</h1>\n${body}</main></body></html>\n`.text;
}
