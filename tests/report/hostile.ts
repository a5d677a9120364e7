/** Names that would be markup, a terminal's command or a formula, if they were not kept as text. */
export const HOSTILE_NAMES = [
  '<img src=x onerror=a()>',
  '</text><script>a()',
  '"><b>&amp;\'',
  '=1+1,"|`*_',
  '\u001b[2J\u0000\ufffe',
  '\u202eevil',
  '__proto__',
];

export const HOSTILE_SCENARIO = {
  tasks: Object.fromEntries(HOSTILE_NAMES.map((name, index) => [name, { priority: index - 3, run: 7000, sleep: 900 }])),
  global: { duration: 1 },
};

/** All the elements that the pages are made of. */
export const OWN_ELEMENTS = new Set(
  `html head meta link title style body main h1 h2 p strong span code pre ul li div figure figcaption details summary
   table thead tbody tr th td svg g text tspan path line rect circle`.split(/\s+/),
);
