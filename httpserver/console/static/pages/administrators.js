import { api } from '../lib/api.js';
import { administratorTable } from '../ui/entry.js';
import { card, heading } from '../ui/page.js';

export async function render({ signal }) {
  const { administrators } = await api.get('administrators', {}, signal);
  return [
    heading({ title: 'Administrators', text: 'Those in your scope, up to your level. To appoint one, open the Rights tab of an account.' }),
    card({}, administratorTable(administrators, { title: 'No administrators in view' })),
  ];
}
