// The exercises. Answers are checked in the kernel; the page never holds them.

const KINDS = { predict: "Predict", number: "Calculate", reach: "Try it" };

function exerciseForm(model, exercise, index) {
  const { kind, prompt, options, panel: panelName, setup } = exercise;
  const group = uniqueId();
  const findPanel = () => [...panels].findLast((panel) => panel.name === panelName);
  const visit = () => {
    const panel = findPanel();
    if (setup) panel?.change(setup);
    panel?.reveal();
  };
  const onsubmit = (event) => {
    event.preventDefault();
    model.send({ index, answer: new FormData(form).get(group) ?? "", state: findPanel()?.state });
  };
  const form = h("form.irp-exercise", { onsubmit, "data-kind": kind },
    h("fieldset", {},
      h("legend", {}, h("strong", {}, `${index + 1}. ${KINDS[kind]}. `), prompt),
      options.map((option) => h("label", {}, h("input", { type: "radio", name: group, value: option }), option)),
      h("div.irp-answer", {},
        kind === "number" ? h("input", { type: "text", inputmode: "decimal", name: group, autocomplete: "off", "aria-label": `Your answer to exercise ${index + 1}` }) : null,
        h("button.irp-primary", {}, kind === "reach" ? "Check the panel" : "Check"),
        panelName ? button(setup ? "Set up the panel" : "Go to the panel", visit) : null)),
    h("div.irp-feedback", { role: "status" }));
  return form;
}

function render({ model, el }) {
  const forms = model.get("questions").map((exercise, index) => exerciseForm(model, exercise, index));
  const onMessage = ({ index, right, lines }) => {
    forms[index].dataset.right = right;
    forms[index].lastChild.replaceChildren(...lines.map(([lead, text]) => h("p", {}, h("strong", {}, `${lead} `), text)));
  };
  el.append(h("div.irp-exercises.irp", {}, forms));
  model.on("msg:custom", onMessage);
  return () => model.off("msg:custom", onMessage);
}

export default { render };
