using Uwb.Sdr.Phy.SpaceTime;

namespace Uwb.Sdr.Tests;

public class NodeBudgetTests
{
    [Fact]
    public void The_node_budget_holds_its_mean_and_lends_what_easy_searches_save()
    {
        var budget = new NodeBudget { MeanNodes = 100 };
        int Search(int wanted)
        {
            int nodes = Math.Min(wanted, budget.Grant(maxNodes: 250));
            budget.Spend(nodes);
            return nodes;
        }

        Assert.Equal([100, 10, 10, 250, 130, 100], new[] { 999, 10, 10, 999, 999, 999 }.Select(Search));
    }
}
