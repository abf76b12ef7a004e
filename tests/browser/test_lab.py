"""A student's first minutes: JupyterLab on loopback, run all, drag a slider, check an answer."""

import json
import os
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from coastrel.cli.notebooks import copy_workbook

OPTIONS = [
    "--no-browser",
    "--ip=127.0.0.1",
    "--port=0",
    "--allow-root",
    "--LabApp.extension_manager=readonly",  # these three would ask the web
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]
SETTINGS = {
    "notebook-extension/tracker": '{"windowingMode": "none"}',  # draw the cells out of sight too
    "apputils-extension/notification": '{"fetchNews": "false"}',
}
PATIENCE = 120_000  # ms


@pytest.fixture
def lab(tmp_path):
    """The address and token of a JupyterLab in a student's copy, with settings of its own."""
    copy_workbook(tmp_path / "course", student=True)
    for name, text in SETTINGS.items():
        file = tmp_path / f"config/lab/user-settings/@jupyterlab/{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True)
        file.write_text(text)
    folders = {f"JUPYTER_{n.upper()}_DIR": str(tmp_path / n) for n in ("config", "data", "runtime")}
    with (tmp_path / "lab.log").open("w") as log:
        command = [sys.executable, "-m", "jupyterlab", *OPTIONS]
        environment = {k: v for k, v in os.environ.items() if k != "MPLBACKEND"} | folders
        server = subprocess.Popen(command, cwd=tmp_path / "course", env=environment, stderr=log)
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while "is running at" not in (tmp_path / "lab.log").read_text():
            assert server.poll() is None and time.monotonic() < deadline, "see lab.log"
            time.sleep(0.2)
        info = json.loads(next(tmp_path.glob("runtime/jpserver-*.json")).read_text())
        yield f"http://127.0.0.1:{info['port']}", info["token"]
    finally:
        server.terminate()
        server.wait(60)


def run_all(browser, lab, notebook):
    """A page with the notebook open, once every cell has run."""
    address, token = lab
    page = browser.new_page(viewport={"width": 1280, "height": 1000})
    page.set_default_timeout(PATIENCE)
    page.route(lambda url: not url.startswith(address), lambda route: route.abort())
    page.goto(f"{address}/lab/tree/notebooks/{notebook}?token={token}&reset")
    page.get_by_text("| Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_text("Run All Cells", exact=True).click()
    page.locator(".jupyter-widgets .noUi-handle").first.wait_for()
    expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0, timeout=PATIENCE)
    return page


def drag(page, handle, pixels):
    """Take the handle and move it, without letting go."""
    handle.scroll_into_view_if_needed()
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + pixels, box["y"], steps=10)


def test_a_slider_redraws_while_it_is_dragged_and_an_answer_is_checked(browser, lab):
    page = run_all(browser, lab, "00_start_here.ipynb")
    assert page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').count() == 0
    assert page.get_by_text("Worked solution").count() == 0
    assert page.locator(".jp-InputPlaceholder:visible").count() == 7  # the cells that only draw
    picture = page.locator("img.widget-image")
    before, source = picture.screenshot(), picture.get_attribute("src")
    drag(page, page.locator(".noUi-handle").first, -100)
    expect(picture).not_to_have_attribute("src", source, timeout=PATIENCE)
    page.mouse.up()
    assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") == 640
    assert picture.screenshot() != before

    cell = page.locator(".jp-CodeCell", has_text='check_answer("0.2"')
    for answer, reply in [("1.75", "different means"), ("2.13", "2.13 is right")]:
        cell.locator(".cm-content").click()
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.insert_text(f'check_answer("0.2", {answer})')
        page.keyboard.press("Control+Enter")
        expect(cell).to_contain_text(reply, timeout=PATIENCE)
    page.close()
