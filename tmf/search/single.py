"""`tmf run`: the study as it is written."""

from tmf import analyses, progress
from tmf.analyses.stage import unsolved
from tmf.search.cases import Findings, Request


def run(request: Request, _plan: None) -> Findings:
    study, store = request.study, request.store
    stages = unsolved(analyses.of(study).stages, study, store)
    progress.expect(len(stages) + 1)
    for stage in stages:
        stage(study, store)
        progress.advance()
    outcome = analyses.analyse(study, store)
    progress.advance()
    return Findings(outcome, study)
