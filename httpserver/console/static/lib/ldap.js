// DNs (RFC 4514) and filters (RFC 4515). Text gets into either through this module only.

const hex = (character) => `\\${character.charCodeAt(0).toString(16).padStart(2, '0')}`;

// A tag for templates, which escapes each value: filter`(cn=${text}*)`.
export function filter(parts, ...values) {
  return parts.reduce((text, part, i) => text + values[i - 1].replace(/[\0()*\\]/g, hex) + part);
}

export const allOf = (...filters) => `(&${filters.filter(Boolean).join('')})`;
export const anyOf = (...filters) => `(|${filters.join('')})`;
export const not = (item) => `(!${item})`;

export const rdn = (type, value) => `${type}=${value.replace(/[\0"+,;<=>\\]|^[ #]| $/g, hex)}`;

const split = (dn) => dn.match(/(?:\\.|[^,\\])+/gs) ?? [];

function unescapeValue(value) {
  return value.replace(/((?:\\[0-9a-f]{2})+)|\\(.)/gis, (_, pairs, character) => {
    if (!pairs) return character;
    const bytes = Uint8Array.from(pairs.slice(1).split('\\'), (pair) => parseInt(pair, 16));
    return new TextDecoder().decode(bytes);
  });
}

// The attribute and the value that name an entry. Of an RDN with several, it is the first.
export function naming(dn) {
  const [, type = '', value = dn] = dn.match(/^\s*([^=]+)=((?:\\.|[^,+\\])*)/s) ?? [];
  return { type, value: type ? unescapeValue(value) : value };
}

export const nameOf = (dn) => naming(dn).value;
export const rdnOf = (dn) => split(dn)[0];
export const parentOf = (dn) => split(dn).slice(1).join(',');

const folded = (dn) => split(dn).map((part) => unescapeValue(part.trimStart()).toLowerCase());

// The same for all spellings of a DN.
export const keyOf = (dn) => JSON.stringify(folded(dn));
export const sameDN = (a, b) => keyOf(a) === keyOf(b);

// Whether dn is base or lies below it.
export function isWithin(dn, base) {
  const [inner, outer] = [folded(dn), folded(base)];
  return outer.every((part, i) => part === inner[inner.length - outer.length + i]);
}

// The DNs that lead down from base to dn: without base, and with dn.
export function pathTo(dn, base) {
  const parts = split(dn);
  const depth = Math.max(0, parts.length - split(base).length);
  return Array.from({ length: depth }, (_, i) => parts.slice(depth - 1 - i).join(','));
}
