import { modify, replace } from '../lib/entries.js';
import { naming } from '../lib/ldap.js';
import { changed } from '../lib/router.js';
import { formDialog } from '../ui/dialog.js';
import { field } from '../ui/form.js';
import { toast } from '../ui/toast.js';
import { profileOf } from './profile.js';

// Makes changes to an entry, says so, and draws the page again.
export async function save(entry, changes, message = `Saved ${entry.name}.`) {
  if (!changes.length) return;
  await modify(entry.dn, changes);
  toast(message);
  changed();
}

// Each field edits its attribute's first value and keeps the others.
export function edit(entry) {
  const fields = profileOf(entry).filter(({ name }) => name.toLowerCase() !== naming(entry.dn).type.toLowerCase());
  const inputs = fields.map((spec) => field({ ...spec, value: entry.value(spec.name) }));
  // As the inputs hold them: they drop line ends, which is no edit.
  const before = inputs.map((element) => element.querySelector('input').value);
  formDialog({
    title: `Edit ${entry.name}`,
    fields: inputs,
    submit: 'Save',
    onSubmit(values) {
      const edited = fields.filter(({ name }, i) => values[name] !== before[i]);
      const kept = (name) => [values[name].trim(), ...entry.values(name).slice(1)].filter(Boolean);
      return save(entry, edited.map(({ name }) => replace(name, ...kept(name))));
    },
  });
}

// Edits any attribute, or with no name adds values to one.
export function editAttribute(entry, name) {
  const text = name ? entry.values(name).join('\n') : '';
  const hint = name ? 'One on each line. Leave it empty to remove the attribute.' : 'One on each line.';
  formDialog({
    title: name ? `Edit ${name}` : 'Add an attribute',
    text: entry.name,
    fields: [
      !name && field({ name: 'attribute', label: 'Attribute', required: true, placeholder: 'departmentNumber' }),
      field({ name: 'values', label: 'Values', rows: 5, value: text, required: !name, hint }),
    ],
    submit: 'Save',
    onSubmit(typed) {
      const values = typed.values.split(/\r?\n/).filter(Boolean);
      return save(entry, [name ? replace(name, ...values) : { op: 'add', attribute: typed.attribute.trim(), values }]);
    },
  });
}
