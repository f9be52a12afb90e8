"""Two brokers trade with each other on a private venue, over asyncio: python async_client.py"""

import asyncio

from vistula import VenueProcess


async def main(venue: VenueProcess) -> None:
    async with (
        await venue.async_client("BRK1") as buyer,
        await venue.async_client("BRK2") as seller,
    ):
        offer = await seller.sell("ACME", 100, "100.50")
        print("The book:", await buyer.book("ACME"))

        bid, sold = await asyncio.gather(buyer.buy("ACME", 60, "101"), seller.wait_for_fill(offer))
        print("Bought:", await buyer.wait_for_fill(bid))
        print("Sold:", sold)
        print("Cancelled:", await seller.cancel(offer))


if __name__ == "__main__":
    with VenueProcess() as venue:
        asyncio.run(main(venue))
