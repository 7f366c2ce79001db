from .errors import InputError as InputError
from .errors import ModelWarning as ModelWarning
from .inspection import VillageCheck as VillageCheck
from .inspection import check_village as check_village
from .parameters import parameter_table as parameter_table
from .run.results import Results as Results
from .run.simulate import simulate as simulate
from .run.simulation import Simulation as Simulation
from .scenario import Corrals as Corrals
from .scenario import InspectTongues as InspectTongues
from .scenario import Intervention as Intervention
from .scenario import Latrines as Latrines
from .scenario import RemovePigs as RemovePigs
from .scenario import Scenario as Scenario
from .scenario import ScreenPeople as ScreenPeople
from .scenario import TreatPeople as TreatPeople
from .scenario import TreatPigs as TreatPigs
from .scenario import VaccinatePigs as VaccinatePigs
from .scenario import load_scenario as load_scenario
from .store.village import save_village as save_village
from .stored import load_results as load_results
from .stored import write_report as write_report
from .village import Village as Village
from .village import generate_village as generate_village
from .village import load_village as load_village

__version__: str
