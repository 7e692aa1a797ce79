const buttons = document.querySelectorAll("button[data-strip]");
for (const button of buttons) {
  button.addEventListener("click", () => {
    document.querySelector(".chosen").classList.remove("chosen");
    document.getElementById(button.dataset.strip).classList.add("chosen");
    document.getElementById("cursor").setAttribute("transform", `translate(${button.dataset.x})`);
    for (const other of buttons) other.setAttribute("aria-pressed", other === button);
  });
}
for (const summary of document.querySelectorAll("summary")) {
  summary.addEventListener("click", () => summary.nextElementSibling.click());
}
buttons[0].click();
