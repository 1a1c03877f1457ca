using TopologyDsl.Collections;

namespace TopologyDsl.Tests.Indexes;

public class SlotSetTests
{
    [Theory]
    [InlineData(100)]
    [InlineData(9_000)]
    [InlineData(3_000_000)]
    public void After_any_edits_a_set_holds_what_a_sorted_set_does(int slots)
    {
        var random = new Random(slots);
        (SlotSet Actual, SortedSet<int> Expected)[] sets = [(new(), []), (new(), [])];
        for (int step = 0; step < 1500; step++)
        {
            int chosen = random.Next(2),
                slot = random.Next(slots);
            var (actual, expected) = sets[chosen];
            switch (random.Next(40))
            {
                case 0:
                    actual.Clear();
                    expected.Clear();
                    break;
                case 1:
                    actual.AddRange(slot, slot % 200);
                    expected.UnionWith(Enumerable.Range(slot, slot % 200));
                    break;
                case < 4:
                    actual.UnionWith(sets[1 - chosen].Actual);
                    expected.UnionWith(sets[1 - chosen].Expected);
                    break;
                case < 15:
                    actual.Remove(expected.Max);
                    expected.Remove(expected.Max);
                    break;
                default:
                    actual.Add(slot);
                    expected.Add(slot);
                    break;
            }

            Assert.Equal((expected.Count, expected.Count == 0), (actual.Count(), actual.IsEmpty));
            Assert.Equal<int>(expected, [.. actual]);
            var (from, end) = (slot / 128, slot / 64 + 1);
            Assert.Equal(expected.Select(each => each / 64).Distinct().Where(word => word >= from && word < end), Words(actual, from, end));
        }
    }

    private static List<int> Words(SlotSet set, int from, int end)
    {
        List<int> all = [];
        int[] some = new int[3];
        while (set.NextWords(ref from, end, some) is > 0 and var count)
            all.AddRange(some[..count]);
        return all;
    }
}
