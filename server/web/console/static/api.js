// Talks to the exchange that served the page. Paths are relative, so a proxy may add a prefix.

const TOKEN_KEY = "bumpex-token";
const dialog = document.querySelector("#token");
let tokenPrompt = null;

export class Refusal extends Error {
  constructor(status, { error, field }) {
    super(error ?? `The exchange answered ${status}`);
    Object.assign(this, { status, field });
  }
}

export async function request(path, init = {}) {
  for (;;) {
    const token = sessionStorage.getItem(TOKEN_KEY);
    const headers = { ...init.headers, ...(token && { Authorization: `Bearer ${token}` }) };
    const answer = await fetch(`.${path}`, { ...init, headers }).catch((error) => {
      throw error.name === "AbortError" ? error : new Error("The exchange does not answer");
    });
    if (answer.ok) return answer;
    if (answer.status !== 401) throw new Refusal(answer.status, await answer.json().catch(() => ({})));
    await (tokenPrompt ??= askForToken(token !== null));
  }
}

/** A list repeats its name, and an empty value is left out. */
export function withQuery(path, query) {
  const pairs = Object.entries(query).flatMap(([name, value]) => [value].flat().map((each) => [name, each]));
  return `${path}?${new URLSearchParams(pairs.filter(([, value]) => (value ?? "") !== ""))}`;
}

export const get = async (path, query = {}) => (await request(withQuery(path, query))).json();

export async function post(path, body = {}) {
  const init = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  return (await request(path, init)).json();
}

/** Downloads a file. A plain link cannot carry the token, so the page fetches the file itself. */
export async function download(path, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await request(path)).blob());
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function askForToken(refused) {
  const form = dialog.querySelector("form");
  form.reset();
  dialog.querySelector(".problem").hidden = !refused;
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      const token = form.elements.token.value.trim();
      if (form.checkValidity()) sessionStorage.setItem(TOKEN_KEY, token);
      tokenPrompt = null;
      resolve();
    };
  });
}
