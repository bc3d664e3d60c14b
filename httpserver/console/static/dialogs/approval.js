// What is done to a write that waits for approval.
import { api } from '../lib/api.js';
import { changed } from '../lib/router.js';
import { formDialog, secretDialog } from '../ui/dialog.js';
import { field } from '../ui/form.js';
import { toast } from '../ui/toast.js';

// Follows a write that must wait. secret words the dialog for one that was generated, and next says what is left to do afterwards.
export async function announceHeld({ id, generated, secret, next }) {
  if (generated) {
    const shown = secretDialog({ ...secret, secret: generated, waits: true });
    await new Promise((resolve) => shown.addEventListener('close', resolve));
  }
  await chooseChecker(id, undefined, next);
}

export async function chooseChecker(id, present, next = '') {
  const { checkers } = await api.get(`pending/${id}/checkers`);
  const options = [['', 'Any eligible checker'], ...checkers.map((c) => [c.id, c.name])];
  formDialog({
    title: 'This change waits for approval',
    text: `Nothing is changed until a second administrator approves it. You can follow or withdraw it under Approvals. ${next}`,
    fields: field({ name: 'checker', label: 'Who decides', options, value: checkers.find((c) => c.name === present)?.id }),
    submit: 'Send',
    cancel: 'Close',
    async onSubmit({ checker }) {
      await api.put(`pending/${id}/checker`, { checker });
      toast(`Sent to ${checkers.find((c) => c.id === checker)?.name ?? 'every eligible checker'}.`);
      changed();
    },
  });
}

const decisions = {
  approve: { submit: 'Approve', text: 'The change is made at once, exactly as shown.', done: 'Approved. The change is made.' },
  reject: { submit: 'Reject', text: 'Nothing is changed. The maker can read your note.', done: 'Rejected.', tone: 'danger' },
  withdraw: { submit: 'Withdraw', text: 'Nothing is changed. You can ask again later.', done: 'Withdrawn.', tone: 'danger' },
};

export function decide(id, verb) {
  const { done, ...words } = decisions[verb];
  formDialog({
    ...words,
    title: `${words.submit} this request?`,
    fields: field({ name: 'note', label: 'Note', rows: 3, maxlength: 500 }),
    async onSubmit({ note }) {
      // A refused approval may have ended the request too.
      await api.post(`pending/${id}/${verb}`, { note }).finally(changed);
      toast(done);
    },
  });
}
