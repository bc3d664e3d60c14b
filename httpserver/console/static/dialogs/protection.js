// Marking a group as one that applications give power to.
import { replace } from '../lib/entries.js';
import { formDialog } from '../ui/dialog.js';
import { save } from './edit.js';

export function protect(group) {
  formDialog({
    title: `Protect ${group.name}?`,
    text: 'Only those who may update this group can then set the credentials of its members, or change the members of groups in it. '
      + 'Do this for a group that applications give power to.',
    submit: 'Protect',
    onSubmit: () => save(group, [replace('ambitProtected', 'TRUE')], `Protected ${group.name}.`),
  });
}

export function unprotect(group) {
  formDialog({
    title: `Stop protecting ${group.name}?`,
    text: 'Whoever may reset the password of a member can then gain what applications give to this group.',
    submit: 'Stop protecting',
    tone: 'danger',
    onSubmit: () => save(group, [replace('ambitProtected', 'FALSE')], `${group.name} is no longer protected.`),
  });
}
