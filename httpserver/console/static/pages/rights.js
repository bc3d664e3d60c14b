// The rights editor. It offers only what the server says the caller may grant to this account.
import { api } from '../lib/api.js';
import { domains } from '../lib/containers.js';
import { debounced, fill, h } from '../lib/dom.js';
import { allowed, difference, modify, read, replace } from '../lib/entries.js';
import { count } from '../lib/format.js';
import { isWithin, nameOf, parentOf, sameDN } from '../lib/ldap.js';
import { familyTitle, privilegeTitle } from '../lib/privileges.js';
import { changed, entryHref } from '../lib/router.js';
import { session } from '../lib/session.js';
import { button } from '../ui/buttons.js';
import { checkbox, field, form } from '../ui/form.js';
import { body, card, heading } from '../ui/page.js';
import { scopeMap } from '../ui/scopemap.js';
import { failure, notice } from '../ui/states.js';
import { toast } from '../ui/toast.js';

const boxes = (editor, name) => [...editor.querySelectorAll(`input[name=${name}]`)];
const ticked = (editor, name) => boxes(editor, name).filter((box) => box.checked).map((box) => box.value);
const group = (legend, ...content) => h('fieldset', h('legend', legend), content);

// A privilege that the account has and the caller cannot take away is shown, but fixed.
function privilegeFields(entry, offer) {
  const held = entry.values('ambitPrivilege').map((name) => name.toLowerCase());
  const shown = offer.privileges.filter(({ name, grantable }) => grantable || held.includes(name));
  const box = ({ name, grantable }) =>
    checkbox({ name: 'privilege', value: name, label: privilegeTitle(name), hint: name, checked: held.includes(name), disabled: !grantable });
  return [...Map.groupBy(shown, (p) => p.group)].map(([family, list]) => group(familyTitle(family), h('div.checks', list.map(box))));
}

function presetButtons(offer, apply) {
  const presets = offer.presets.filter(({ grantable }) => grantable);
  if (!offer.privileges.some(({ grantable }) => grantable)) return notice('info', 'You cannot change the privileges of this account.');
  return group('Start from a preset', h('div.row',
    presets.map(({ title, privileges }) => button({ label: title, run: () => apply(privileges) })),
    button({ label: 'No rights', tone: 'quiet', run: () => apply([]) })));
}

function levelField(entry, may) {
  const own = session.me.level ?? 0;
  return field({
    name: 'level', label: 'Level', type: 'number', min: 0, max: own, half: true,
    value: entry.value('ambitLevel'), disabled: !may.has('set-level'), required: entry.isAdministrator, placeholder: String(own),
    hint: `From 0 to your own, ${own}. It sees the administrators up to its level.${entry.isAdministrator ? '' : ' Left empty, it gets yours.'}`,
  });
}

// Only an account directly in a domain other than master can be given further domains.
async function domainFields(entry, may) {
  const home = parentOf(entry.dn);
  const isOrdinaryDomain = (dn) => sameDN(parentOf(dn), session.info.suffix) && nameOf(dn).toLowerCase() !== 'master';
  if (!isOrdinaryDomain(home)) return null;
  const has = (dn) => entry.values('ambitDomainScope').some((value) => sameDN(value, dn));
  const mayGive = (dn) => may.has('set-domain-scope') && session.me.scope.some((root) => isWithin(dn, root));
  const shown = (await domains()).filter(({ dn }) => has(dn) || (isOrdinaryDomain(dn) && !sameDN(dn, home) && mayGive(dn)));
  const box = ({ dn, name }) => checkbox({ name: 'domain', value: dn, label: name, checked: has(dn), disabled: !mayGive(dn) });
  return shown.length > 0 && group('Further domains', h('div.checks', shown.map(box)));
}

const stateOf = (editor) => ({
  privileges: ticked(editor, 'privilege'),
  domains: ticked(editor, 'domain'),
  level: editor.elements.level.value,
});

function changesBetween(before, after) {
  return [
    ...difference('ambitPrivilege', before.privileges, after.privileges),
    ...difference('ambitDomainScope', before.domains, after.domains),
    ...(after.level === before.level ? [] : [replace('ambitLevel', ...[after.level].filter(Boolean))]),
  ];
}

// For the preview alone: the server works out the scope that counts.
function scopeOf(entry, { privileges, domains: further }) {
  if (!privileges.length) return [];
  return privileges.includes('access-all-domains') ? [session.info.suffix] : [parentOf(entry.dn), ...further];
}

function tally(before, after) {
  const verbs = { add: 'grant', delete: 'revoke' };
  const parts = difference('', before.privileges, after.privileges).map(({ op, values }) => `${verbs[op]} ${count(values.length, 'privilege')}`);
  return parts.length > 0 && `Saving will ${parts.join(' and ')}.`;
}

export async function render({ params: { dn = session.me.dn }, signal }) {
  const [entry, may, offer] = await Promise.all([
    read(dn, ['*', 'objectCategory'], signal), allowed(dn, signal), api.get('privileges', { account: dn }, signal),
  ]);
  const back = entryHref(entry.dn, 'rights');
  const preview = body();
  const summary = h('span.muted.grow', { 'aria-live': 'polite' });
  const editor = form({
    fields: [levelField(entry, may), await domainFields(entry, may), presetButtons(offer, applyPreset), privilegeFields(entry, offer)],
    submit: 'Save rights',
    buttons: [summary, button({ label: 'Cancel', href: back })],
    async onSubmit() {
      const changes = changesBetween(before, stateOf(editor));
      if (!changes.length) throw new Error('Nothing has been changed yet.');
      await modify(entry.dn, changes);
      toast(`Saved the rights of ${entry.name}.`);
      changed(back);
    },
  });
  const before = stateOf(editor);

  async function drawPreview(run) {
    const after = stateOf(editor);
    const map = await scopeMap({ dn: entry.dn, scope: scopeOf(entry, after) }).catch(failure);
    if (run.aborted) return;
    fill(preview, map);
    fill(summary, tally(before, after));
  }
  const update = debounced(drawPreview, 0);

  function applyPreset(privileges) {
    for (const box of boxes(editor, 'privilege')) if (!box.disabled) box.checked = privileges.includes(box.value);
    update();
  }

  editor.addEventListener('change', update);
  await drawPreview(signal);
  return [
    heading({ title: `Rights of ${entry.name}`, text: 'You can grant what you hold yourself, within your own scope and level.' }),
    h('div.with-aside',
      card({}, editor),
      h('aside',
        card({ title: 'Scope after saving', text: 'It follows from where the account sits.' }, preview),
        notice('info', 'Whoever once set this account’s password may still know it. Reset it when you promote the account.'))),
  ];
}
