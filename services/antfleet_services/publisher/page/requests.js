// What the page asks of the publisher, beside its feed.

export class Requests {
  constructor(fleetId, token) {
    this.fleet = encodeURIComponent(fleetId);
    this.headers = token ? { Authorization: `Bearer ${token}` } : {};
  }

  /** An id can be "..", which no path could carry. */
  order(id) {
    return this.#fetch(`order?${new URLSearchParams({ id })}`);
  }

  search(text) {
    return this.#fetch(`search?${new URLSearchParams({ text })}`);
  }

  send(command) {
    return this.#fetch("commands", { method: "POST", body: JSON.stringify(command) });
  }

  /** Throws an error whose message is fit to show. */
  async #fetch(path, options) {
    const response = await fetch(`live/fleets/${this.fleet}/${path}`, {
      headers: this.headers,
      ...options,
    }).catch(() => {
      throw new Error("the publisher cannot be reached");
    });
    const answer = await response.json().catch(() => ({ reason: response.statusText }));
    if (!response.ok) throw new Error(answer.reason);
    return answer;
  }
}
