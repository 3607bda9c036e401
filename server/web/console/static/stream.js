// Keeps one stream of topics open, and opens it again whenever it ends.

import { request, withQuery } from "./api.js";

const RETRY_MS = 1000;
const AFTER_RESET_MS = 200;
const SILENCE_MS = 7000;

export class Stream {
  #current = null;

  /** `onTopic(topic, view)` is called with each update, and `onError(error)` whenever the stream is lost. */
  constructor(onTopic, onError) {
    Object.assign(this, { onTopic, onError });
  }

  close() {
    this.#current?.abort();
  }

  async open(query) {
    this.close();
    const { signal } = (this.#current = new AbortController());
    while (!signal.aborted) {
      let pause = AFTER_RESET_MS;
      try {
        await this.#read(query, signal);
      } catch (error) {
        if (signal.aborted) return;
        this.onError(error);
        pause = RETRY_MS;
      }
      await new Promise((resolve) => setTimeout(resolve, pause));
    }
  }

  async #read(query, signal) {
    const answer = await request(withQuery("/api/console/stream", query), { signal });
    const reader = answer.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = ""; ; ) {
      // A suspended exchange keeps its connections open, so silence is reported but the read goes on.
      const timer = setTimeout(() => this.onError(new Error("The exchange has gone quiet")), SILENCE_MS);
      const { value, done } = await reader.read().finally(() => clearTimeout(timer));
      if (done || signal.aborted) return;
      const lines = (rest + value).split("\n");
      rest = lines.pop();
      for (const line of lines) this.#deliver(...(Object.entries(JSON.parse(line))[0] ?? ["alive"]));
    }
  }

  /** Catches errors from drawing a view, so that they do not look like a lost connection. */
  #deliver(topic, view) {
    try {
      this.onTopic(topic, view);
    } catch (error) {
      reportError(error);
    }
  }
}
