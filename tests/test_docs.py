import re

from beatforge.pipeline.config.studies import read_winner
from beatforge.pipeline.launch.loading import load_params


def anchors(page):
    titles = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


def test_every_link_leads_somewhere(root):
    for page in (root / "README.md", *root.glob("docs/*.md"), *root.glob("results/details/*.md")):
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {path}#{anchor}"


def test_the_readmes_figures_are_on_the_results_page(root):
    section = re.search(r"## How good.+## Doc", (root / "README.md").read_text(), re.DOTALL)[0]
    figures = re.findall(r"\d+\.\d+(?: / \d+\.\d+)?|\d+ times", section)
    results = (root / "docs/results.md").read_text()
    assert figures
    assert [figure for figure in figures if figure not in results] == []


def test_brackets_in_commands_are_quoted_as_zsh_needs(root):
    for page in (root / "README.md", *root.glob("docs/*.md")):
        commands = re.findall(
            r"(?:^    |`)((?:pip|dvc|beatforge|make) [^`\n]+)", page.read_text(), re.MULTILINE
        )
        for command in commands:  # a bracket after a space only marks an option in a synopsis
            assert not re.search(r"\S\[", re.sub(r"'.*?'|\".*?\"", "", command)), command


def test_values_that_won_a_study_are_those_of_its_kept_table(root):
    won = re.findall(r"#.* won (\w+)", (root / "params.yaml").read_text())
    params = load_params(root / "params.yaml")
    studies = load_params(root / "params.yaml", "budget", "extras").studies
    assert won
    for study in won:
        settings = read_winner(root / "studies" / study)
        assert params.job(studies[study].model).values(settings) == settings
