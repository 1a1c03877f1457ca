using TopologyDsl.Collections;
using TopologyDsl.Indexes;

namespace TopologyDsl.Tests.Indexes;

public class BoxTreeTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(9)]
    [InlineData(700)]
    public void After_any_edits_a_search_finds_exactly_the_boxes_that_meet(int packed)
    {
        var random = new Random(packed);
        var boxes = Enumerable.Range(0, packed).ToDictionary(slot => slot, _ => RandomBox());
        var (tree, found) = (new BoxTree(), new Buffer<int>());
        tree.Pack(boxes.Select(each => new BoxEntry(each.Value, each.Key)).ToArray(), packed);
        for (int step = 0; step < 12_000; step++)
        {
            int slot = random.Next(800);
            if (random.Next(10) < (step / 3000 % 2 == 0 ? 2 : 10))
            {
                boxes.Remove(slot);
                tree.Remove(slot);
            }
            else
            {
                tree.Set(slot, boxes[slot] = RandomBox());
            }

            var probe = RandomBox();
            found.Clear();
            tree.Search(probe, found);
            Assert.Equal(boxes.Where(each => each.Value.Meets(probe)).Select(each => each.Key).Order(), found.Items.ToArray().Order());
        }

        FloatBox RandomBox()
        {
            float x = random.Next(60),
                y = random.Next(60),
                size = random.Next(3) * (random.Next(50) == 0 ? 20 : 1);
            return new(x, y, x + size, y + size);
        }
    }
}
