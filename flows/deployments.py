"""`python -m gridclock.flows.deployments [WORKSPACE]` prints prefect.yaml."""

from gridclock.service.deployments import print_yaml

if __name__ == "__main__":
    print_yaml()
