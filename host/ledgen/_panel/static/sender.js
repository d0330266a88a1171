// Sends a control's changes one at a time, so that a drag never builds a backlog.

const senders = new Set();

export class Sender {
  #send;
  #report;
  #unsent = null;
  isBusy = false;

  /** `report(problem)` follows each answer. The problem is null, or its `tone` and `text`. */
  constructor(send, report) {
    this.#send = send;
    this.#report = report;
  }

  /** While the server is busy with one change, each later one replaces or `merge`s with the last. */
  async change(value, merge = (_earlier, later) => later) {
    this.#unsent = { value: this.#unsent ? merge(this.#unsent.value, value) : value };
    if (this.isBusy) return;
    this.isBusy = true;
    senders.add(this);
    let problem = null;
    while (this.#unsent) {
      const next = this.#unsent.value;
      this.#unsent = null;
      problem = await this.#send(next).then(
        (warning) => warning && { tone: "unresolved", text: warning },
        (error) => ({ tone: "fail", text: error.message }),
      );
      this.isBusy = this.#unsent !== null;
      this.#report(problem);
    }
    senders.delete(this);
  }

  drop() {
    this.#unsent = null;
  }
}

export function dropUnsent() {
  for (const sender of senders) sender.drop();
}
