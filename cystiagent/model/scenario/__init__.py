"""Control strategies: what is done, to whom and when."""

from cystiagent.model.scenario.actions import Action as Action
from cystiagent.model.scenario.actions import Corrals as Corrals
from cystiagent.model.scenario.actions import InspectMeat as InspectMeat
from cystiagent.model.scenario.actions import InspectTongues as InspectTongues
from cystiagent.model.scenario.actions import Latrines as Latrines
from cystiagent.model.scenario.actions import RemovePigs as RemovePigs
from cystiagent.model.scenario.actions import ScreenPeople as ScreenPeople
from cystiagent.model.scenario.actions import TreatPeople as TreatPeople
from cystiagent.model.scenario.actions import TreatPigs as TreatPigs
from cystiagent.model.scenario.actions import VaccinatePigs as VaccinatePigs
from cystiagent.model.scenario.change import Change as Change
from cystiagent.model.scenario.files import PAPER_SCENARIOS as PAPER_SCENARIOS
from cystiagent.model.scenario.files import builtin_scenarios as builtin_scenarios
from cystiagent.model.scenario.files import load_scenario as load_scenario
from cystiagent.model.scenario.files import load_scenarios as load_scenarios
from cystiagent.model.scenario.function import FunctionScenario as FunctionScenario
from cystiagent.model.scenario.scenario import Scenario as Scenario
from cystiagent.model.scenario.schedule import Intervention as Intervention
from cystiagent.model.scenario.survey import Survey as Survey
