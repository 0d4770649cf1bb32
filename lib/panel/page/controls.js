// Faders, switches and buttons. Whatever the server names is set as text, never as markup.
const SMOOTH_STEPS = 1000;
const PAUSE_MS = 30;

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Sends one change at a time, and of those that come meanwhile only the last. `show` waits while a hand is on it. */
function changer(view, post, show) {
  let [latest, next, isSending] = [view];
  async function change(body) {
    next = body;
    if (isSending) return;
    isSending = true;
    while (next) {
      const sent = next;
      next = undefined;
      await post(sent);
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    }
    isSending = false;
    show(latest, true);
  }
  show(view, true);
  return { change, update: (view) => show((latest = view), !isSending) };
}

function fader(view, post) {
  const steps = view.steps > 0 && view.steps <= SMOOTH_STEPS ? view.steps : SMOOTH_STEPS;
  const input = element('input', { type: 'range', min: 0, max: steps });
  const output = element('output', { ariaHidden: 'true' });
  const fill = () => input.style.setProperty('--filled', `${(100 * input.value) / steps}%`);
  const { change, update } = changer(view, post, ({ position, text }, mayMove) => {
    output.textContent = input.ariaValueText = text;
    if (mayMove && !input.matches(':active')) input.value = Math.round(position * steps);
    fill();
  });
  const moved = () => {
    fill();
    change({ position: input.value / steps });
  };
  input.addEventListener('input', moved);
  input.addEventListener('keydown', (event) => {
    // A smooth fader's own step is too fine for a key.
    const direction = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1 }[event.key];
    if (!direction || steps < SMOOTH_STEPS || event.shiftKey) return;
    event.preventDefault();
    input.valueAsNumber += 10 * direction;
    moved();
  });
  input.ariaLabel = view.label;
  return { root: element('div', { className: 'fader' }, element('span', {}, view.label), output, input), update };
}

function toggle(view, post) {
  const input = element('input', { type: 'checkbox', role: 'switch' });
  const { change, update } = changer(view, post, ({ value }, mayMove) => mayMove && (input.checked = value));
  input.addEventListener('change', () => change({ value: input.checked }));
  return { root: element('label', { className: 'switch' }, element('span', {}, view.label), input), update };
}

function button(view, post) {
  return { root: element('button', { type: 'button', onclick: () => post({}) }, view.label), update() {} };
}

/** Gives its element, and a function that takes a newer view. `post` sends a body to the control's path. */
export function makeControl(view, post) {
  return { fader, switch: toggle, button }[view.type](view, post);
}
