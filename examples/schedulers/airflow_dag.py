"""Marks the CDS book after each weekday, under Airflow 3. Workers need eodmtm on their PATH and EODMTM_DB set."""

from datetime import timedelta
from zoneinfo import ZoneInfo

import pendulum
from airflow.providers.standard.operators.bash import BashOperator
from airflow.sdk import DAG, Param
from airflow.timetables.trigger import CronTriggerTimetable

ZONE = "America/New_York"
DATE = "{{ valuation_date(dag_run, params.date) }}"


def valuation_date(dag_run, chosen=None):
    """The date given with a manual run, or else the last weekday before the run. A manual run has no logical date."""
    if chosen:
        return chosen
    day = (dag_run.logical_date or dag_run.run_after).astimezone(ZoneInfo(ZONE)).date() - timedelta(days=1)
    while day.weekday() > 4:
        day -= timedelta(days=1)
    return day.isoformat()


with DAG(
    "eodmtm",
    schedule=CronTriggerTimetable("0 2 * * 2-6", timezone=ZONE),
    start_date=pendulum.datetime(2026, 1, 1, tz=ZONE),
    catchup=False,
    max_active_runs=1,  # each night's P&L starts from the one before
    params={"date": Param(None, type=["null", "string"], format="date", pattern=r"^\d{4}-\d{2}-\d{2}$")},
    user_defined_macros={"valuation_date": valuation_date},
):
    # Exit code 3 means published with errors: a retry would not help, and the report is still wanted.
    run = BashOperator(
        task_id="run",
        bash_command=f"eodmtm run --date {DATE} --timeout 30m || test $? = 3",
        retries=2,
        retry_delay=timedelta(minutes=5),
    )
    report = BashOperator(task_id="report", bash_command=f'eodmtm report --date {DATE} -o "$HOME/cds-{DATE}.html"')
    # Put the tasks that need clean marks after this one.
    ready = BashOperator(task_id="ready", bash_command=f"eodmtm status --date {DATE}")
    run >> [report, ready]
